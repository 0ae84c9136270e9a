import { expect, test } from 'vitest'
import { decryptSecret, encryptSecret, hashSecret, newSecret, redactSecrets } from './secrets'

test('a key is stored as its SHA-256', () => {
  expect(hashSecret('abc')).toBe('ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad')
})

test('a secret that must be reused opens only with the SECRET_KEY that stored it', () => {
  const stored = encryptSecret('one key', 'shared with the origin')
  expect(Buffer.from(stored, 'base64url').toString('latin1')).not.toContain('shared')
  expect(decryptSecret('one key', stored)).toBe('shared with the origin')
  expect(() => decryptSecret('another key', stored)).toThrow()
})

test('every kind of secret is blanked wherever it stands in a text', () => {
  const text = `GET /a?api_key=${newSecret('lic')} token=${newSecret('wla')} ${newSecret('wll').toUpperCase()}`
  expect(redactSecrets(text)).toBe('GET /a?api_key=lic_redacted token=wla_redacted WLL_redacted')
})

test("a site's own token that only ends like a key is left alone, and a key in an encoded URL is not", () => {
  const digits = 'ab'.repeat(32)
  const own = `public_${digits} newrelic_${digits}`
  expect(redactSecrets(own)).toBe(own)
  expect(redactSecrets(`next=%3Fkey%3Dlic_${digits}`)).toBe('next=%3Fkey%3Dlic_redacted')
})
