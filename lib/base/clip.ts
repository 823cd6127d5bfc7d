/** The start of a text from outside, for quoting in a reply. */
export function clip(text: string, maxLength = 80): string {
  return text.length <= maxLength ? text : `${text.slice(0, maxLength).toWellFormed()}…`;
}
