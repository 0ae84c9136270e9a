/** The one that a Content-Type header names. The readers decide whether to believe it. */
export function charsetIn(contentType: string | null): string | null {
  return /;\s*charset\s*=\s*"?([\w:.-]{1,40})/i.exec(contentType ?? '')?.[1] ?? null
}
