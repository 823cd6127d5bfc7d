/** Tells CP949 from other code pages. Most bytes that are valid in it are valid in GBK too. */

/** The 2,350 common syllables of KS X 1001. Other code pages, misread, mostly land outside them. */
const KS_X_1001 = new Set(
  new TextDecoder("euc-kr").decode(Uint8Array.from(
    { length: 2 * 2350 },
    (_, at) => at % 2 ? 0xa1 + (at >> 1) % 94 : 0xb0 + Math.floor((at >> 1) / 94),
  )),
);

/** Characters that are frequent in staff lists: in names, headings, departments and titles. */
const FREQUENT_KOREAN = new Set(
  "가각간감강개객건검게겸경계고곤공과곽관광교구국권귀규균그근글금기길김나난남내노누는늘니다단담당대" +
    "더덕도동두드디라란람랑래략량레려력련렬령례로록론롱료룡루류륜률르름리린림마만매명모목무문물미민" +
    "박반발방배백번범법변별병보복본봄봉부분비빈빛사산삼상새생서석선설섭성세센소속손솔송수숙순술슬승" +
    "스시식신실심아안애야양어언엄업에여역연열염영예오옥온와완외요용우욱운울웅원위유육윤율은을음의이" +
    "익인일임입자장재적전점정제조종주준중지직진질차찬창채책천철청초총최추춘충치케코크탁태터택통퇴트" +
    "팀팅파판폰표품프필하학한함해행허헌혁현형혜호홍화환활황회획효후훈휘휴희" +
    "金李朴崔鄭姜趙尹張林韓吳徐申權黃安宋柳洪全高文孫梁裵白許劉南沈盧河郭成車朱禹具閔" +
    "民敏洙秀英永榮姬熙浩鎬俊賢哲喆東吉相尙正貞志智恩美淑順在載宇泰炫勳善眞珍錫基明",
);
const FREQUENT_CHINESE = new Set(
  "王李张刘陈杨黄赵吴周徐孙马朱胡郭何高林罗郑梁谢宋唐许韩冯邓曹彭曾肖田董袁潘于蒋蔡余杜叶程苏魏吕" +
    "丁任沈姚卢姜崔钟谭陆汪范金石廖贾夏韦付方白邹孟熊秦邱江尹薛闫段雷侯龙史陶黎贺顾毛郝龚邵万钱严武" +
    "戴莫孔向汤欧伟芳娜秀英敏静丽强磊军洋勇艳杰娟涛明超兰霞平刚桂华建国文辉玲红鹏飞志海波斌宇浩凯俊" +
    "帆婷雪慧欣佳鑫晓小春梅玉萍燕丹云峰成东新永德生子思雨晨阳一三四五大中天美安家嘉琳颖倩亮健博宁" +
    "姓名邮箱件电话手机号码部门员工编状态在职离销售市场技术研发财务人事行政经理主管总公司北京上广州深",
);

function count(text: string, among: ReadonlySet<string>): number {
  let found = 0;
  for (const char of text) found += Number(among.has(char));
  return found;
}

/** Whether text that was decoded as CP949 is mostly words in Hangul or hanja. */
export function looksKorean(text: string): boolean {
  const words = text.match(/[^\P{L}A-Za-z]+/gu) ?? [];
  const korean = words.filter((word) =>
    /^[\p{sc=Hangul}\p{sc=Han}]+$/u.test(word) &&
    (/\p{sc=Han}/u.test(word) || count(word, KS_X_1001) > 0)
  );
  return korean.length > 0 && korean.length >= 0.7 * words.length;
}

/** Which reading of the same bytes has more frequent characters; null if neither clearly has. */
export function likelierOf(asCp949: string, asGbk: string): "cp949" | "gbk" | null {
  // Chinese, misread, mixes Hangul and hanja within a word, which Korean seldom does.
  const unmixed = asCp949.split(/\P{L}+/u)
    .filter((word) =>
      !/[가-힣]\p{sc=Han}|\p{sc=Han}[가-힣]/u.test(word) ||
      count(word, FREQUENT_KOREAN) === word.length
    );
  const korean = count(unmixed.join(""), FREQUENT_KOREAN);
  const chinese = count(asGbk, FREQUENT_CHINESE);
  if (chinese > korean) return "gbk";
  // By chance, about one misread character in eight is a frequent one.
  const letters = asCp949.match(/[^\P{L}A-Za-z]/gu)?.length ?? 0;
  return korean > chinese && 3 * korean >= letters ? "cp949" : null;
}
