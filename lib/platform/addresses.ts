import { isIP, isIPv4 } from 'node:net'
import ipaddr from 'ipaddr.js'

/** One spelling for an address as proxies write it: with a port, in brackets or quotes, or IPv4-mapped. */
export function normaliseAddress(written: string): string | null {
  if (isIPv4(written)) return written
  const text = written.trim().replace(/^"(.*)"$/, '$1')
  const bare = /^\[([^\]]+)\](?::\d+)?$/.exec(text)?.[1] ?? /^((?:::ffff:)?[\d.]+):\d+$/i.exec(text)?.[1] ?? text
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

/** Takes normalised ranges, and tests normalised addresses. */
export function inRanges(ranges: readonly string[]): AddressTest {
  if (ranges.length === 0) return () => false
  const networks = ranges.map((range) => ipaddr.parseCIDR(range))
  return (text) => {
    if (!isIP(text)) return false
    const address = ipaddr.parse(text)
    return networks.some(([network, bits]) => network.kind() === address.kind() && address.match(network, bits))
  }
}

export function isLoopback(address: string): boolean {
  return ipaddr.process(address).range() === 'loopback'
}

/** False for private, loopback, link-local, reserved and translated addresses. */
export function isPublic(address: string): boolean {
  return ipaddr.process(address).range() === 'unicast'
}
