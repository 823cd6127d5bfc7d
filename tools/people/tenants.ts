import { Random } from "./random.ts";

/** A row of the tenant directory. */
export interface MadeTenant {
  id: string;
  slug: string;
  name: string;
  parentId: string | null;
}

const STREAM = 1;

/** Entries are `name:slug`. */
const COMPANIES = (
  "가온건설:construction 가온엔지니어링:engineering 가온소프트:soft 가온물류:logistics " +
  "가온에너지:energy 가온바이오:bio 가온캐피탈:capital 가온리테일:retail 가온미디어:media"
).split(" ");

/** Each line is a division followed by its teams. */
const DIVISIONS = [
  "경영지원:corporate 인사:people 총무:facilities 법무:legal 홍보:pr",
  "설계:design 구조설계:structures 도로설계:roads 철도설계:rail 수자원:water",
  "기술:technology 플랫폼개발:platform 모바일개발:mobile 데이터:data 정보보안:security",
  "운영:operations 배송운영:delivery 재고관리:inventory 구매:purchasing 설비관리:equipment",
  "시공:works 토목:civil 건축:building 플랜트:plant 안전관리:safety",
  "연구:research 신소재연구:materials 환경연구:environment AI연구:ai 지반연구:geotech",
  "제품:product 서비스기획:planning UX디자인:ux 품질보증:qa 기술문서:docs",
  "영업:sales 국내영업:domestic 공공영업:public 기술영업:presales 마케팅:marketing",
  "재무:finance 회계:accounting 자금:treasury 세무:tax 내부감사:audit",
  "해외사업:global 베트남사업:vietnam 일본사업:japan 중앙아시아사업:central-asia 유럽사업:europe",
  "고객:customer 고객지원:support 고객경험:cx 교육:training 파트너:partners",
].map((line) => line.split(" "));

/**
 * A made-up group of companies with divisions and teams, parents first. The root's slug is `gaon`.
 * The seed changes only the ids, so slugs and names can be relied on.
 */
export function makeTenants(count = 60, seed = 1): MadeTenant[] {
  const tenants: MadeTenant[] = [];
  const uses = new Map<string, number>();

  function add(parent: MadeTenant | null, entry: string, unit = ""): MadeTenant {
    const [name, word] = entry.split(":");
    const slug = parent?.parentId ? `${parent.slug}-${word}` : word!;
    const use = (uses.get(slug) ?? 0) + 1;
    uses.set(slug, use);
    const number = use > 1 ? use : "";
    const tenant = {
      id: new Random(seed, STREAM, tenants.length).uuid(),
      slug: `${slug}${number}`,
      name: `${name}${number}${unit}`,
      parentId: parent?.id ?? null,
    };
    tenants.push(tenant);
    return tenant;
  }

  const group = add(null, "가온그룹:gaon");
  const companies = COMPANIES.slice(0, Math.ceil(Math.sqrt(count) / 2))
    .map((entry) => add(group, entry));
  const divisions = Array.from({ length: Math.ceil(count / 5.5) }, (_, index) => {
    const [entry, ...teams] = DIVISIONS[index % DIVISIONS.length]!;
    return { tenant: add(companies[index % companies.length]!, entry!, "본부"), teams };
  });
  for (let index = 0; tenants.length < count; index++) {
    const { tenant, teams } = divisions[index % divisions.length]!;
    add(tenant, teams[Math.floor(index / divisions.length) % teams.length]!, "팀");
  }
  return tenants.slice(0, count);
}
