// One plain constant each, so that a bundle holds only the icons that it draws.
export const ALERT = "M12 4 2.8 19.5h18.4ZM12 10v4.5M12 17v.01";
export const ARROW_DOWN = "M12 5v14M6 13l6 6 6-6";
export const ARROW_LEFT = "M19 12H5M11 6l-6 6 6 6";
export const AT = "M8 12a4 4 0 1 0 8 0 4 4 0 1 0-8 0M16 8v5a2.5 2.5 0 0 0 5 0v-1a9 9 0 1 0-3.6 7.2";
export const BUILDING = "M5 20V4h10v16M15 10h4v10M3 20h18M9 8h2M9 12h2M9 16h2";
export const CHECK = "m5 12.5 4.5 4.5L19 7";
export const CHEVRON_DOWN = "m7 10 5 5 5-5";
export const CHEVRON_RIGHT = "m10 7 5 5-5 5";
export const CHEVRONS = "m8 9 4-4 4 4M8 15l4 4 4-4";
export const CLOSE = "m7 7 10 10M17 7 7 17";
export const COMPARE = "M4 8h15M15 4l4 4-4 4M20 16H5M9 12l-4 4 4 4";
export const COPY = "M9 9h11v11H9ZM5 15H4V4h11v1";
export const DATABASE = "M4 6a8 3 0 1 0 16 0A8 3 0 1 0 4 6v12a8 3 0 0 0 16 0V6M4 12a8 3 0 0 0 16 0";
export const DOWNLOAD = "M12 4v11M7.5 10.5 12 15l4.5-4.5M4 16v4h16v-4";
export const HISTORY = "M4 12a8 8 0 1 0 2.5-5.8L4 8.5M4 4v4.5h4.5M12 8v4.5l3 1.5";
export const INFO = "M3 12a9 9 0 1 0 18 0 9 9 0 1 0-18 0M12 11v5M12 8v.01";
export const KEY = "M4 15.5a4.5 4.5 0 1 0 9 0 4.5 4.5 0 1 0-9 0M11.7 12.3 20 4M16.5 7.5l3 3";
export const LINK =
  "m9.5 14.5 5-5M11 6.5l1.3-1.3a4.6 4.6 0 0 1 6.5 6.5L17.5 13M13 17.5l-1.3 1.3a4.6 4.6 0 0 1-6.5-6.5L6.5 11";
export const LIST = "M4 6h16M4 12h16M4 18h16";
export const LOCK = "M5 11h14v9H5ZM8 11V8a4 4 0 0 1 8 0v3";
export const MAIL = "M3 5.5h18v13H3ZM3 7l9 6.5L21 7";
export const MONITOR = "M3 5h18v11H3ZM9 20h6M12 16v4";
export const MOON = "M20 14.5A8.5 8.5 0 1 1 9.5 4 7.5 7.5 0 0 0 20 14.5Z";
export const PENCIL = "m4 20 1-4.5L16.5 4 20 7.5 8.5 19ZM14 6.5l3.5 3.5";
export const PHONE = "M7 3h10v18H7ZM11 17.5h2";
export const PLUS = "M12 5v14M5 12h14";
export const REFRESH = "M20 11A8 8 0 0 0 6 6.7L4 9M4 4v5h5M4 13a8 8 0 0 0 14 4.3l2-2.3M20 20v-5h-5";
export const SEARCH = "M4 11a7 7 0 1 0 14 0 7 7 0 1 0-14 0M16 16l4 4";
export const SETTINGS =
  "M4 7h9M17 7h3M4 17h3M11 17h9M13 7a2 2 0 1 0 4 0 2 2 0 1 0-4 0M7 17a2 2 0 1 0 4 0 2 2 0 1 0-4 0";
export const SIGN_OUT = "M10 4H5v16h5M10 12h10M16 8l4 4-4 4";
export const STRIKE = "M2 2l20 20";
export const SUN =
  "M8 12a4 4 0 1 0 8 0 4 4 0 1 0-8 0M12 3v1.5M12 19.5V21M3 12h1.5M19.5 12H21M5.6 5.6l1.1 1.1M17.3 17.3l1.1 1.1M5.6 18.4l1.1-1.1M17.3 6.7l1.1-1.1";
export const TRASH = "M4 7h16M9 7V4h6v3M6 7l1 13h10l1-13M10 11v5M14 11v5";
export const TREE = "M4 5h9M7 5v14h4M7 12h4M15 12h5M15 19h5";
export const UPLOAD = "M12 15V4M7.5 8.5 12 4l4.5 4.5M4 16v4h16v-4";
export const USERS =
  "M5.5 8a3.5 3.5 0 1 0 7 0 3.5 3.5 0 1 0-7 0M3 20a6 5.5 0 0 1 12 0M16 4.7a3.5 3.5 0 0 1 0 6.6M18 15a5.5 5.5 0 0 1 3 5";
