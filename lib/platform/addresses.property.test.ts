import { isIP } from 'node:net'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { checkProperty } from '@/test/properties'
import { inRanges, normaliseAddress, normaliseRange } from './addresses'
import { readClient } from './client-address'

// Here an address is its 32 or 128 binary digits, and a range is a prefix of them. The URL parser gives the spelling.
const binary = (parts: number[], width: number) => parts.map((part) => part.toString(2).padStart(width, '0')).join('')
const partsOf = (bits: string, width: number) => bits.match(new RegExp(`.{${width}}`, 'g'))!.map((p) => parseInt(p, 2))
const hex = (bits: string) => partsOf(bits, 16).map((group) => group.toString(16))
const dotted = (bits: string) => partsOf(bits, 8).join('.')
const MAPPED = binary([0, 0, 0, 0, 0, 0xffff], 16)
const unmapped = (bits: string) => (bits.startsWith(MAPPED) ? bits.slice(96) : bits)
const canonical = (bits: string) =>
  bits.length === 32 ? dotted(bits) : new URL(`http://[${hex(bits).join(':')}]`).hostname.slice(1, -1)
const flip = (bits: string, at: number) => bits.slice(0, at) + (bits[at] === '0' ? '1' : '0') + bits.slice(at + 1)

const byte = fc.oneof(fc.constantFrom(0, 1, 10, 127, 128, 255), fc.nat(255))
const group = fc.oneof(fc.constant(0), fc.constantFrom(0, 1, 0x80, 0x8000, 0xfd00, 0xffff), fc.nat(0xffff))
const v4 = fc.array(byte, { minLength: 4, maxLength: 4 }).map((bytes) => binary(bytes, 8))
const v6 = fc.array(group, { minLength: 8, maxLength: 8 }).map((groups) => unmapped(binary(groups, 16)))
const address = fc.oneof(v4, v6)

function spellings(bits: string) {
  const full = bits.length === 32 ? MAPPED + bits : bits
  const short = canonical(full)
  const long = hex(full).map((part) => part.padStart(4, '0'))
  const mixed = `${hex(full).slice(0, 6).join(':')}:${dotted(full.slice(96))}`
  const forms = [short, short.toUpperCase(), long.join(':'), mixed, `${short}%eth0`]
  const bracketed = [`[${short}]`, `[${mixed}]:443`, `"[${short}]:65535"`, `[${short}%3]:80`]
  if (bits.length === 128) return [...forms, ...bracketed]
  const plain = dotted(bits)
  return [plain, `${plain}:8`, `"${plain}:51234"`, `::ffff:${plain}`, `::FFFF:${plain}:80`, ...forms, ...bracketed]
}

test('every way that a proxy writes an address gives its one spelling', () => {
  const property = fc.property(address, (bits) => {
    const written = spellings(bits).flatMap((text) => [text, ` ${text}\t`])
    expect(written.filter((text) => normaliseAddress(text) !== canonical(bits))).toEqual([])
  })
  checkProperty(100, property)
})

test('a mangled address is refused or read as an address in its one spelling, and nothing throws', () => {
  const noise = fc.constantFrom('', '0', '9', 'g', 'f', '.', ':', '::', '[', ']', '"', '%', ' ', '/', '-', '０', '0x')
  const property = fc.property(address, fc.nat(), fc.nat(), fc.nat(2), noise, (bits, form, at, cut, added) => {
    const forms = spellings(bits)
    const text = forms[form % forms.length]!
    const place = at % (text.length + 1)
    const read = normaliseAddress(text.slice(0, place) + added + text.slice(place + cut))
    if (read === null) return true
    return isIP(read) === 4 || (isIP(read) === 6 && `[${read}]` === new URL(`http://[${read}]`).hostname)
  })
  checkProperty(600, property)
})

test.each(['1.2.3', '1.2.3.4.5', '1.2.3.256', '01.2.3.4', '0x7f.0.0.1', '2130706433', '1..2.3', '1.2.3.4:', '1::2::3'])(
  '%s is no address',
  (text) => expect(normaliseAddress(text)).toBeNull(),
)

const range = fc.tuple(address, fc.nat(128)).map(([bits, length]) => ({ bits, length: length % (bits.length + 1) }))
type Range = { bits: string; length: number }
const holds = (ranges: Range[], bits: string) =>
  ranges.some((each) => each.bits.length === bits.length && bits.startsWith(each.bits.slice(0, each.length)))
const compile = (ranges: Range[]) =>
  inRanges(ranges.map(({ bits, length }) => normaliseRange(`${canonical(bits)}/${length}`)!))
/** Its ends, and the addresses that differ in the prefix's last digit or in the first after it. */
const edgesOf = ({ bits, length }: Range) =>
  [bits, flip(bits, Math.max(0, length - 1)), flip(bits, Math.min(bits.length - 1, length))]
    .flatMap((each) => [
      each,
      each.slice(0, length).padEnd(bits.length, '0'),
      each.slice(0, length).padEnd(bits.length, '1'),
    ])
    .map(unmapped)

test('a range is its prefix, however it is written', () => {
  const property = fc.property(range, ({ bits, length }) => {
    const expected = `${canonical(bits.slice(0, length).padEnd(bits.length, '0'))}/${length}`
    expect(normaliseRange(` ${canonical(bits).toUpperCase()}/${length} `)).toBe(expected)
    if (bits.length === 32) expect(normaliseRange(`::ffff:${dotted(bits)}/${length + 96}`)).toBe(expected)
    expect(normaliseRange(`${canonical(bits)}/${bits.length + 1}`)).toBeNull()
  })
  checkProperty(100, property)
})

test('a list of ranges, nested or side by side, holds just the addresses that begin with one of them', () => {
  const family = fc.tuple(range, fc.nat(3), fc.nat(8)).map(([first, kind, step]) => {
    const inner = { bits: first.bits, length: Math.min(first.bits.length, first.length + step) }
    const neighbour = { bits: flip(first.bits, Math.max(0, first.length - 1)), length: first.length }
    return [[first], [first, inner], [inner, first], [first, neighbour]][kind]!.filter(
      ({ bits }) => !bits.startsWith(MAPPED),
    )
  })
  const property = fc.property(fc.array(family, { maxLength: 4 }), address, (families, other) => {
    const ranges = families.flat()
    const isListed = compile(ranges)
    const probes = [other, ...ranges.flatMap(edgesOf)]
    expect(probes.filter((bits) => isListed(canonical(bits)) !== holds(ranges, bits)).map(canonical)).toEqual([])
    expect(['', 'unknown', '1.2.3'].some(isListed)).toBe(false)
  })
  checkProperty(100, property)
})

const PROXIES = [
  { bits: binary([10, 0, 0, 0], 8), length: 8 },
  { bits: binary([192, 0, 2, 128], 8), length: 25 },
  { bits: binary([0xfd00, 0, 0, 0, 0, 0, 0, 0], 16), length: 8 },
]
const isTrusted = compile(PROXIES)
const near = fc.constantFrom(...PROXIES.flatMap(edgesOf))
const proxy = near.filter((bits) => holds(PROXIES, bits))
const outsider = fc.oneof(near, address).filter((bits) => !holds(PROXIES, bits))
const spelt = (arbitrary: fc.Arbitrary<string>) =>
  fc.tuple(arbitrary, fc.nat()).map(([bits, form]) => {
    const forms = spellings(bits)
    return { bits, text: forms[form % forms.length]! }
  })
const claim = fc.oneof(
  spelt(fc.oneof(proxy, outsider)).map(({ text }) => text),
  fc.constantFrom('', 'unknown', '"', '[', '10.0.0.1,'.repeat(40)),
)
const separator = fc.constantFrom(',', ', ', ' ,\t', ',,')
/** As Node names a socket's other end on a listener for both families. */
const socketOf = (bits: string) => ({ remoteAddress: bits.length === 32 ? `::ffff:${dotted(bits)}` : canonical(bits) })
const clientOf = (peer: string, entries: string[], comma: string) =>
  readClient(
    {
      socket: socketOf(peer),
      headers: { 'x-forwarded-for': entries.join(comma), 'x-forwarded-proto': 'https' },
    } as never,
    isTrusted,
  )
const claims = fc.array(claim, { maxLength: 3 })
const hops = fc.array(spelt(proxy), { maxLength: 4 })

test('behind trusted proxies the client is who connected to the first, whatever it claimed', () => {
  const property = fc.property(
    claims,
    spelt(outsider),
    hops,
    proxy,
    separator,
    (claimed, client, chain, peer, comma) => {
      expect(clientOf(peer, [...claimed, client.text, ...chain.map(({ text }) => text)], comma)).toEqual({
        address: canonical(client.bits),
        protocol: 'https',
        peer: canonical(peer),
        isPeerTrusted: true,
      })
    },
  )
  checkProperty(200, property)
})

test('an entry that cannot be read ends the chain, so that no claim to its left is believed', () => {
  const unreadable = fc.constantFrom('unknown', '_hidden', '1.2.3', 'unix:', '198.51.100.1 10.0.0.1')
  const property = fc.property(claims, unreadable, hops, proxy, separator, (claimed, entry, chain, peer, comma) => {
    const client = clientOf(peer, [...claimed, entry, ...chain.map(({ text }) => text)], comma)
    return client.address === canonical(chain[0]?.bits ?? peer)
  })
  checkProperty(100, property)
})

test('a peer that is no trusted proxy is the client, whatever it claims', () => {
  const property = fc.property(outsider, claims, separator, (peer, claimed, comma) => {
    const own = canonical(peer)
    expect(clientOf(peer, claimed, comma)).toEqual({ address: own, protocol: 'http', peer: own, isPeerTrusted: false })
  })
  checkProperty(100, property)
})
