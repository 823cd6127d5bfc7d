import type { JSX } from "preact";
import { Avatar } from "@/components/ui/avatar.tsx";
import type { UserItem } from "@/lib/users/read/item.ts";
import { labelOf } from "@/lib/users/model/summary.ts";

export type Named = Pick<UserItem, "id" | "name" | "email" | "phone" | "loginIds">;

/** A user's avatar, name and address. */
export function Person({ user, linked }: { user: Named; linked?: boolean }): JSX.Element {
  const name = labelOf(user);
  return (
    <div class="identity">
      <Avatar id={user.id} name={name} />
      <div>
        {linked ? <a href={`/admin/users/${user.id}`}>{name}</a> : <span>{name}</span>}
        {user.email !== name && <small>{user.email}</small>}
      </div>
    </div>
  );
}
