import { type Expected, MAX_QUOTED_BYTES, MAX_QUOTED_REQUESTS } from '@/lib/pricing/quote'

export type Reading<Value> = { value: Value; problem?: undefined } | { value?: undefined; problem: string }

const FIGURE = /^(\d*|[1-9]\d{0,2}(?:[, _']\d{3})+)(?:\.(\d*))?$/
const GB_DECIMALS = 9
const SHARE_DECIMALS = 2
const WHOLE_SHARE = 100 * 10 ** SHARE_DECIMALS

/** The figure times 10 to the `decimals`, with no floating point on the way. A blank is zero. */
function readScaled(typed: string, decimals: number): number | null {
  const [, whole, fraction = ''] = FIGURE.exec(typed.trim()) ?? []
  if (whole === undefined || fraction.length > decimals) return null
  return Number(whole.replace(/\D/g, '') + fraction.padEnd(decimals, '0'))
}

export function readRequests(typed: string): Reading<number> {
  const value = readScaled(typed, 0)
  if (value === null) return { problem: 'Enter a whole number, such as 100,000.' }
  return value > MAX_QUOTED_REQUESTS
    ? { problem: `Use at most ${MAX_QUOTED_REQUESTS.toLocaleString('en-US')}.` }
    : { value }
}

/** GB in, bytes out. */
export function readBytes(typed: string): Reading<number> {
  const value = readScaled(typed.replace(/gb\s*$/i, ''), GB_DECIMALS)
  if (value === null) return { problem: 'Enter a number, such as 50 or 2.5.' }
  const maxGb = MAX_QUOTED_BYTES / 10 ** GB_DECIMALS
  return value > MAX_QUOTED_BYTES ? { problem: `Use at most ${maxGb.toLocaleString('en-US')}.` } : { value }
}

/** Percentages by path in, requests by path out. They are rounded down, so they never pass `requests`. */
export function readShares(typed: Record<string, string>, requests: number): Reading<Expected['requestsByPath']> {
  const value: Record<string, number> = {}
  let sum = 0
  for (const [path, text] of Object.entries(typed)) {
    const share = readScaled(text.replace(/%\s*$/, ''), SHARE_DECIMALS)
    if (share === null) return { problem: `Enter a percentage for ${path}, such as 10 or 2.5.` }
    sum += share
    if (sum > WHOLE_SHARE) return { problem: 'The shares add up to more than 100%.' }
    value[path] = Number((BigInt(requests) * BigInt(share)) / BigInt(WHOLE_SHARE))
  }
  return { value }
}
