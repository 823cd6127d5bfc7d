import { type Random, weighted } from "./random.ts";

/** A name as stored in traits, with the lower-case ASCII forms that addresses are made from. */
export interface Name {
  trait: string | { first: string; last: string };
  given: string;
  initials: string;
  family: string;
  /** The calling code and prefix of a mobile number from home, for someone from abroad. */
  dialling?: string;
}

/** `surname:romanised:people per thousand`, roughly as in Korea, with rare ones rounded up. */
const SURNAMES = weighted(
  `김:kim:215 이:lee:147 박:park:84 최:choi:47 정:jung:43 강:kang:24 조:cho:21 윤:yoon:21 장:jang:20
  임:lim:17 한:han:16 오:oh:15 서:seo:15 신:shin:15 권:kwon:14 황:hwang:14 안:ahn:14 송:song:14
  전:jeon:11 홍:hong:11 유:yoo:11 고:ko:9 문:moon:9 양:yang:9 손:son:9 배:bae:8 백:baek:8 허:heo:7
  류:ryu:7 남:nam:6 심:shim:5 노:noh:5 하:ha:5 곽:kwak:4 성:sung:4 차:cha:4 주:joo:4 우:woo:4 구:koo:4
  민:min:3 나:na:3 진:jin:3 지:ji:3 엄:eom:3 채:chae:3 원:won:3 천:cheon:2 방:bang:2 공:kong:2 현:hyun:2
  함:ham:2 변:byun:2 염:yeom:2 여:yeo:2 추:choo:2 도:do:2 소:so:2 석:seok:2 선:sun:2 설:seol:2 마:ma:2
  길:gil:2 연:yeon:2 위:wi:2 표:pyo:2 명:myung:2 기:ki:2 반:ban:2 왕:wang:2 금:keum:2 옥:ok:2 육:yook:2
  남궁:namgung:2 황보:hwangbo:1 제갈:jegal:1 선우:sunwoo:1 독고:dokgo:1`
    .split(/\s+/).map((entry) => entry.split(":"))
    .map(([hangul, roman, weight]) => [{ hangul: hangul!, roman: roman! }, Number(weight)]),
);

const SYLLABLES = new Map(
  `가:ga 건:gun 경:kyung 규:kyu 근:geun 기:ki 길:gil 나:na 다:da 대:dae 도:do 동:dong 라:ra 람:ram 래:rae
  리:ri 린:rin 명:myung 미:mi 민:min 범:beom 병:byung 보:bo 빈:bin 상:sang 서:seo 석:seok 선:sun 성:sung
  세:se 소:so 솔:sol 수:su 숙:sook 순:soon 슬:seul 승:seung 시:si 식:sik 아:ah 연:yeon 영:young 예:ye
  용:yong 우:woo 욱:wook 원:won 유:yu 윤:yoon 은:eun 인:in 일:il 재:jae 정:jung 종:jong 주:ju 준:jun
  지:ji 진:jin 찬:chan 창:chang 채:chae 철:chul 태:tae 하:ha 한:han 혁:hyuk 현:hyun 형:hyung 혜:hye 호:ho
  화:hwa 환:hwan 효:hyo 훈:hoon 희:hee`
    .split(/\s+/).map((entry) => entry.split(":") as [string, string]),
);

/** The most common come first. */
const GIVEN_NAMES =
  `지훈 지영 민수 지은 현우 민지 성민 은정 준호 수진 동현 지혜 민준 서연 정훈 미영 상훈 유진 영수 은영
  성호 현정 재현 혜진 승현 수빈 진우 예진 태현 하나 도윤 하은 시우 서윤 건우 지원 우진 다은 철수 영희 경호 미경 종민 보람
  병철 정숙 창수 슬기 대성 소영 용준 아라 기환 나래 형석 채원 규민 효진 한솔 세영 길동 명수 선희 준 민 현 솔 훈`
    .split(/\s+/);
const FIRST_SYLLABLES = [
  ..."경규기다대도동명미민병보상서선성세소수승시영예용우유윤은인재정종주준지진창채태하한현형혜효희",
];
const LAST_SYLLABLES = [
  ..."경규근기린미민범빈서석선성수숙순식아연영용우욱원윤은인일재정주준진찬철태하혁현호화환훈희",
];

/** A part is `written:ascii` where dropping its accents is not enough. */
const ABROAD = [
  {
    dialling: "+84 91",
    join: (first: string, last: string) => `${last} ${first}`,
    firsts: "Văn An,Thị Hương,Minh Đức:minhduc,Thu Hà,Quốc Bảo,Ngọc Ánh,Hữu Phước,Thùy Linh",
    lasts: "Nguyễn,Nguyễn,Trần,Lê,Phạm,Hoàng,Võ,Đặng:dang",
  },
  {
    dialling: "+7 916",
    firsts: "Иван:ivan,Алексей:alexey,Дмитрий:dmitry,Сергей:sergey,Пётр:pyotr,Андрей:andrey",
    lasts: "Иванов:ivanov,Смирнов:smirnov,Кузнецов:kuznetsov,Фёдоров:fyodorov,Ким:kim,Цой:tsoy",
  },
  {
    dialling: "+81 903",
    join: (first: string, last: string) => `${last} ${first}`,
    firsts: "太郎:taro,花子:hanako,翔太:shota,さくら:sakura,健:ken,美咲:misaki,ゆうき:yuki",
    lasts: "佐藤:sato,鈴木:suzuki,高橋:takahashi,田中:tanaka,渡辺:watanabe,山本:yamamoto",
  },
  {
    dialling: "+1 415",
    firsts: "Ada,James,Emily,Daniel,Grace,Michael,Olivia,Mary Jane,David,Sarah,Noah,Hannah",
    lasts: "Park,Smith,Johnson,O'Brien,Miller,Kim,Taylor,Lee,Smith-Jones,Anderson,van der Berg",
  },
  {
    dialling: "+49 1512",
    firsts: "José,Zoë,François,Jürgen,Søren:soren,Inés,Łukasz:lukasz,Chloé,André,Björn",
    lasts: "García,Müller,Lefèvre,Núñez,Weiß:weiss,Dvořák,Åberg,Gonçalves,Rossi",
  },
].map((origin) => ({ ...origin, firsts: parts(origin.firsts), lasts: parts(origin.lasts) }));

function parts(list: string): { written: string; ascii: string }[] {
  return list.split(",").map((entry) => {
    const [written = "", ascii = written] = entry.split(":");
    return { written, ascii: ascii.normalize("NFD").toLowerCase().replace(/[^a-z]/g, "") };
  });
}

/** A Korean name from its parts; the syllables of `given` must be among those listed here. */
export function koreanName(surname: string, family: string, given: string): Name {
  const [first, second = ""] = [SYLLABLES.get(given[0]!)!, SYLLABLES.get(given[1] ?? "")];
  const initials = first.charAt(0) + second.charAt(0);
  return { trait: surname + given, given: first + second, initials, family };
}

/** A name: nine in ten are Korean. */
export function makeName(random: Random): Name {
  if (random.chance(0.1)) {
    const { dialling, join, firsts, lasts } = random.pick(ABROAD);
    const [first, last] = [random.pick(firsts), random.pick(lasts)];
    const trait = join?.(first.written, last.written) ??
      (random.chance(0.4)
        ? { first: first.written, last: last.written }
        : `${first.written} ${last.written}`);
    return { trait, given: first.ascii, initials: first.ascii[0]!, family: last.ascii, dialling };
  }
  const { hangul, roman } = random.pick(SURNAMES);
  const given = random.chance(0.45)
    ? GIVEN_NAMES[Math.floor(random.next() ** 1.4 * GIVEN_NAMES.length)]!
    : random.pick(FIRST_SYLLABLES) + random.pick(LAST_SYLLABLES);
  const name = koreanName(hangul, roman, given);
  if (random.chance(0.03)) name.trait = { first: given, last: hangul };
  return name;
}
