/** A link that starts a mail. Everything is escaped, so an address or a text can add no header or recipient. */
export function mailto(address: string, draft: { subject?: string; body?: string } = {}): string {
  const fields = Object.entries(draft).map(
    ([name, text]) => `${name}=${encodeURIComponent(text.replace(/\r?\n/g, '\r\n'))}`,
  )
  const to = encodeURIComponent(address).replace('%40', '@')
  return `mailto:${to}${fields.length > 0 ? '?' : ''}${fields.join('&')}`
}
