import { isIP, isIPv4 } from 'node:net'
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

/** Takes normalised ranges, and tests normalised addresses: one look-up for each prefix length, however long the list. */
export function inRanges(ranges: readonly string[]): AddressTest {
  if (ranges.length === 0) return () => false
  const networksByHostBits = { 4: new Map<bigint, Set<bigint>>(), 6: new Map<bigint, Set<bigint>>() }
  for (const range of ranges) {
    const [address = '', bits] = range.split('/')
    const family = isIPv4(address) ? 4 : 6
    const hostBits = BigInt((family === 4 ? 32 : 128) - Number(bits))
    const networks = networksByHostBits[family].get(hostBits) ?? new Set()
    networksByHostBits[family].set(hostBits, networks.add(numberOf(address) >> hostBits))
  }
  return (address) => {
    const family = isIP(address)
    if (family !== 4 && family !== 6) return false
    const value = numberOf(address)
    for (const [hostBits, networks] of networksByHostBits[family]) if (networks.has(value >> hostBits)) return true
    return false
  }
}

function numberOf(address: string): bigint {
  if (!address.includes(':')) return BigInt(address.split('.').reduce((value, byte) => value * 256 + Number(byte), 0))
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
