import { isIP, isIPv4, isIPv6 } from 'node:net'
import ipaddr from 'ipaddr.js'

/** One spelling for an address as proxies write it: with a port, in brackets or quotes, or IPv4-mapped. */
export function normaliseAddress(written: string): string | null {
  if (isIPv4(written)) return written
  const text = written.trim().replace(/^"(.*)"$/, '$1')
  const bare = /^\[([^\]]+)\](?::\d+)?$/.exec(text)?.[1] ?? /^((?:::ffff:)?\d+\.[\d.]+):\d+$/i.exec(text)?.[1] ?? text
  const unzoned = bare.replace(/%.*$/, '')
  return isIP(unzoned) ? ipaddr.process(unzoned).toString() : null
}

/** `10.1.2.3/8` becomes `10.0.0.0/8` and a lone address a range of one. Null if it is neither. */
export function normaliseRange(written: string): string | null {
  const [addressText = '', bitsText, ...rest] = written.trim().split('/')
  if (rest.length > 0 || !isIP(addressText) || (bitsText !== undefined && !/^\d{1,3}$/.test(bitsText))) return null
  const address = ipaddr.process(addressText.replace(/%.*$/, ''))
  const width = address.kind() === 'ipv4' ? 32 : 128
  const mappedBits = width === 32 && !isIPv4(addressText) ? 96 : 0
  const bits = bitsText === undefined ? width : Number(bitsText) - mappedBits
  if (bits < 0 || bits > width) return null
  const family = width === 32 ? ipaddr.IPv4 : ipaddr.IPv6
  return `${family.networkAddressFromCIDR(`${address.toString()}/${bits}`).toString()}/${bits}`
}

export type AddressTest = (address: string) => boolean

/** Takes normalised ranges, and tests normalised addresses by a binary search. */
export function inRanges(ranges: readonly string[]): AddressTest {
  if (ranges.length === 0) return () => false
  const [v4, v6]: [Span<number>[], Span<bigint>[]] = [[], []]
  for (const range of ranges) {
    const [address = '', bits] = range.split('/')
    if (isIPv4(address)) v4.push([v4Number(address), v4Number(address) + 2 ** (32 - Number(bits))])
    else v6.push([v6Number(address), v6Number(address) + (1n << BigInt(128 - Number(bits)))])
  }
  const [v4Edges, v6Edges] = [edgesOf(v4), edgesOf(v6)]
  return (address) => {
    if (isIPv4(address)) return isInside(v4Edges, v4Number(address))
    return v6Edges.length > 0 && isIPv6(address) && isInside(v6Edges, v6Number(address))
  }
}

/** The end is the first number after it. */
type Span<Value> = [start: Value, end: Value]

/** Starts and ends in turn, rising, with spans that meet joined. */
function edgesOf<Value extends number | bigint>(spans: Span<Value>[]): Value[] {
  const edges: Value[] = []
  for (const [start, end] of spans.toSorted(([one], [other]) => (one < other ? -1 : Number(one > other)))) {
    const lastEnd = edges.at(-1)
    if (lastEnd === undefined || start > lastEnd) edges.push(start, end)
    else if (end > lastEnd) edges[edges.length - 1] = end
  }
  return edges
}

function isInside<Value extends number | bigint>(edges: Value[], value: Value): boolean {
  let passed = 0
  let ahead = edges.length
  while (passed < ahead) {
    const middle = (passed + ahead) >>> 1
    if ((edges[middle] ?? value) <= value) passed = middle + 1
    else ahead = middle
  }
  return passed % 2 === 1
}

const [DOT, ZERO] = ['.'.charCodeAt(0), '0'.charCodeAt(0)]

function v4Number(address: string): number {
  let value = 0
  let byte = 0
  for (let place = 0; place < address.length; place += 1) {
    const code = address.charCodeAt(place)
    if (code === DOT) value = (value + byte) * 256
    byte = code === DOT ? 0 : byte * 10 + code - ZERO
  }
  return value + byte
}

function v6Number(address: string): bigint {
  return ipaddr.IPv6.parse(address).parts.reduce((value, part) => (value << 16n) | BigInt(part), 0n)
}

/** An address that means nothing outside its own network, such as a proxy's. Those kept for examples are not. */
export const isPrivate: AddressTest = inRanges([
  '0.0.0.0/8',
  '10.0.0.0/8',
  '100.64.0.0/10',
  '127.0.0.0/8',
  '169.254.0.0/16',
  '172.16.0.0/12',
  '192.168.0.0/16',
  '::/127',
  'fc00::/7',
  'fe80::/10',
])

export function isLoopback(address: string): boolean {
  return ipaddr.process(address).range() === 'loopback'
}

/** False for private, loopback, link-local, reserved and translated addresses. */
export function isPublic(address: string): boolean {
  return ipaddr.process(address).range() === 'unicast'
}
