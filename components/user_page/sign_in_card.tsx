import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { Badge } from "@/components/ui/badge.tsx";
import { Card } from "@/components/ui/card.tsx";
import { KEY, LINK, LIST, LOCK, MAIL, PHONE } from "@/components/ui/icons.ts";
import { Notice } from "@/components/ui/notice.tsx";
import { formatDate } from "@/lib/i18n/format.ts";
import { helpDeskMessages, methodName, providerName } from "@/lib/i18n/help_desk.ts";
import type { SignInMethods } from "@/lib/users/read/sign_in_methods.ts";
import { type ActionProps, Row, RowButton } from "./parts.tsx";
import { PasswordDialog } from "./password_dialog.tsx";
import { RecoveryRow } from "./recovery_row.tsx";
import { type Removal, RemovalDialog } from "./removal_dialog.tsx";

const FACTOR_ICONS = { totp: PHONE, webauthn: KEY, lookup_secret: LIST };

function MethodRows(
  { locale, user, signIn, onSetPassword, onRemove }: ActionProps & {
    signIn: SignInMethods;
    onSetPassword(): void;
    onRemove(removal: Removal): void;
  },
): JSX.Element {
  const t = helpDeskMessages[locale];
  const { hasPassword, passwordIdentifiers, codeAddresses, passkeys, securityKeys } = signIn;
  const [mayManage, maySupport] = (["manage", "support"] as const)
    .map((permission) => user.permissions.includes(permission));
  const describe = ({ name, addedAt }: SignInMethods["passkeys"][number]): string =>
    [name, addedAt && t.added(formatDate(locale, addedAt))].filter(Boolean).join(", ");
  const password = methodName(locale, "password");

  return (
    <>
      {passwordIdentifiers.length > 0 && (
        <Row icon={LOCK} title={password} facts={passwordIdentifiers}>
          <Badge tone={hasPassword ? "success" : "neutral"}>{hasPassword ? t.set : t.notSet}</Badge>
          {mayManage && (
            <RowButton label={t.setPassword} about={user.email} onClick={onSetPassword} />
          )}
        </Row>
      )}
      {passkeys.length > 0 && (
        <Row
          icon={KEY}
          title={methodName(locale, "passkey")}
          facts={[...passkeys.map(describe), maySupport && t.passkeyAdvice]}
        />
      )}
      {signIn.socialLogins.map(({ type, provider, identifier }) => {
        const name = providerName(provider);
        return (
          <Row
            key={identifier}
            icon={LINK}
            title={name}
            facts={[methodName(locale, type), identifier]}
          >
            {mayManage && (
              <RowButton
                label={t.unlink}
                about={name}
                onClick={() => onRemove({ type, name, identifier })}
              />
            )}
          </Row>
        );
      })}
      {codeAddresses.length > 0 && (
        <Row
          icon={MAIL}
          title={methodName(locale, "code")}
          facts={[...codeAddresses, t.codeAdvice]}
        />
      )}
      {signIn.secondFactors.map((type) => {
        const name = methodName(locale, type);
        const keys = type === "webauthn" ? securityKeys.map(describe) : [];
        return (
          <Row key={type} icon={FACTOR_ICONS[type]} title={name} facts={[t.secondFactor, ...keys]}>
            {maySupport && (
              <RowButton
                label={t.remove}
                about={name}
                onClick={() => onRemove({ type, name })}
              />
            )}
          </Row>
        );
      })}
    </>
  );
}

/** Each way in which the user signs in, with what the requester may do about it. */
export function SignInCard(props: ActionProps & { isSelf: boolean }): JSX.Element {
  const { locale, user } = props;
  const { signIn } = user;
  const t = helpDeskMessages[locale];
  const [isSettingPassword, setSettingPassword] = useState(false);
  const [removal, setRemoval] = useState<Removal | null>(null);
  return (
    <Card title={t.signInMethods}>
      {!signIn && <Notice tone="warning" title={t.notLoaded}>{t.reloadAdvice}</Notice>}
      <ul class="rows">
        {signIn && (
          <MethodRows
            {...{ ...props, signIn }}
            onSetPassword={() => setSettingPassword(true)}
            onRemove={setRemoval}
          />
        )}
        {signIn?.firstFactorCount === 0 && signIn.passwordIdentifiers.length === 0 && (
          <Row icon={LOCK} title={t.noWayIn} />
        )}
        {user.permissions.includes("support") && user.status === "active" && (
          <RecoveryRow {...{ locale, user }} onChanged={props.onChanged} />
        )}
      </ul>
      <PasswordDialog
        {...props}
        open={isSettingPassword}
        onClose={() => setSettingPassword(false)}
      />
      <RemovalDialog {...props} removal={removal} onClose={() => setRemoval(null)} />
    </Card>
  );
}
