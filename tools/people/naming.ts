import { koreanName, makeName, type Name } from "./names.ts";
import { Random } from "./random.ts";

const STREAM = 2;
/** People below this index get an address without digits unless an earlier one has taken it. */
const EARLY_JOINERS = 4096;

/** The first people of every seed, so that examples can search for them. */
export const WELL_KNOWN: readonly { name: Name; stem: string }[] = [
  { name: koreanName("홍", "hong", "길동"), stem: "gdhong" },
  { name: koreanName("이", "lee", "하나"), stem: "hana.lee" },
  { name: koreanName("김", "kim", "민수"), stem: "minsu.kim" },
  { name: koreanName("남궁", "namgung", "민"), stem: "min.namgung" },
];

const firstUsersBySeed = new Map<number, Map<string, number>>();

/**
 * A person's name and the local part of their email address. Local parts are unique: each either
 * ends in its owner's index, or has no digit and belongs to the first index that drew it.
 */
export function naming(index: number, seed: number): { name: Name; localPart: string } {
  const { name, stem } = draw(index, seed);
  const isFirst = index < EARLY_JOINERS && firstUsers(seed).get(stem) === index;
  return { name, localPart: isFirst ? stem : `${stem}${index}` };
}

function draw(index: number, seed: number): { name: Name; stem: string } {
  if (index < WELL_KNOWN.length) return WELL_KNOWN[index]!;
  const random = new Random(seed, STREAM, index);
  const name = makeName(random);
  const { given, initials, family } = name;
  const style = random.next();
  if (style < 0.45) return { name, stem: `${given}.${family}` };
  if (style < 0.8) return { name, stem: initials + family };
  return { name, stem: style < 0.92 ? given + family : `${family}_${given}` };
}

function firstUsers(seed: number): Map<string, number> {
  let users = firstUsersBySeed.get(seed);
  if (!users) {
    users = new Map();
    for (let index = EARLY_JOINERS - 1; index >= 0; index--) {
      users.set(draw(index, seed).stem, index);
    }
    firstUsersBySeed.set(seed, users);
  }
  return users;
}
