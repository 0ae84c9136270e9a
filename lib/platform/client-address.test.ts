import { expect, test } from 'vitest'
import { inRanges, normaliseRange } from './addresses'
import { readClient } from './client-address'

const isTrusted = inRanges(['10.0.0.0/8', 'fd00::/8'])
const clientOf = (peer: string, headers: object) =>
  readClient({ socket: { remoteAddress: peer }, headers } as never, isTrusted)

test('forwarded headers count for nothing unless a trusted proxy sent them', () => {
  const client = clientOf('::ffff:203.0.113.9', { 'x-forwarded-for': '198.51.100.1', 'x-forwarded-proto': 'https' })
  expect(client).toMatchObject({ address: '203.0.113.9', protocol: 'http' })
})

test.each([
  ['198.51.100.1', '198.51.100.1'],
  ['1.1.1.1, 198.51.100.1, 10.0.0.2', '198.51.100.1'],
  ['198.51.100.1:51234', '198.51.100.1'],
  ['::ffff:198.51.100.1', '198.51.100.1'],
  ['[::ffff:198.51.100.1]:80', '198.51.100.1'],
  ['[2001:DB8:0::1]:443', '2001:db8::1'],
  ['"[2001:db8::1]"', '2001:db8::1'],
  ['2001:db8::1,fd00::2', '2001:db8::1'],
  ['1.1.1.1, 192.168.1.20', '192.168.1.20'],
  ['198.51.100.1, , ', '198.51.100.1'],
  ['10.0.0.3, 10.0.0.2', '10.0.0.3'],
  ['1.1.1.1, unknown, 10.0.0.2', '10.0.0.2'],
  ['', '10.0.0.1'],
])('from a trusted proxy, X-Forwarded-For "%s" means %s', (forwardedFor, address) => {
  expect(clientOf('::ffff:10.0.0.1', { 'x-forwarded-for': forwardedFor }).address).toBe(address)
})

test('a trusted proxy says which protocol the client used', () => {
  expect(clientOf('10.0.0.1', { 'x-forwarded-proto': 'HTTPS, http' }).protocol).toBe('https')
  expect(clientOf('10.0.0.1', {}).protocol).toBe('http')
})

test.each([
  [' 10.1.2.3/8 ', '10.0.0.0/8'],
  ['203.0.113.9', '203.0.113.9/32'],
  ['2001:DB8::1/32', '2001:db8::/32'],
  ['::ffff:10.0.0.0/104', '10.0.0.0/8'],
  ['10.0.0.0/33', null],
  ['10.0.0.0/', null],
  ['10.1', null],
  ['example.com', null],
])('the range "%s" is read as %s', (written, range) => {
  expect(normaliseRange(written)).toBe(range)
})
