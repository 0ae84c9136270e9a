/** What to send of a file. `end` is past the last byte. */
export type Portion = { status: 200 | 206; start: number; end: number } | { status: 304 | 416 }

const ONE_RANGE = /^bytes=\s*(\d*)-(\d*)\s*$/i

/** By RFC 9110. Several ranges, or one that cannot be read, get the whole file. */
export function portionOf(method: string, headers: Headers, etag: string, size: number): Portion {
  const known = headers
    .get('if-none-match')
    ?.split(',')
    .map((tag) => tag.trim().replace(/^W\//, ''))
  if (known?.includes(etag) || known?.includes('*')) return { status: 304 }

  const whole = { status: 200, start: 0, end: size } as const
  const [, first = '', last = ''] = ONE_RANGE.exec(headers.get('range') ?? '') ?? []
  if (method !== 'GET' || first + last === '' || (headers.get('if-range') ?? etag) !== etag) return whole
  if (first !== '' && last !== '' && Number(last) < Number(first)) return whole
  const start = first === '' ? Math.max(0, size - Number(last)) : Number(first)
  const end = first === '' || last === '' ? size : Math.min(size, Number(last) + 1)
  return start < end ? { status: 206, start, end } : { status: 416 }
}
