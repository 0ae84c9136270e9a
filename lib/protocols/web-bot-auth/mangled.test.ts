import fc from 'fast-check'
import { expect, test } from 'vitest'
import { checkSignature, readSignatures } from '@/lib/crawlers/signatures/message'
import { type PublicKey, readJwk } from '@/lib/crawlers/signatures/public-key'
import { newSigningKey, signRequest } from '@/test/signing'
import { breachOf, LIMITS } from './profile'
import { readAgent } from './signature-agent'

const url = 'https://quay.example/blog/a'
const signer = await newSigningKey()
const key = readJwk(signer.jwk) as PublicKey
const signed = await signRequest(signer, url, { agent: 'https://bot.example', params: { nonce: 'n' } })
const PIECES = [
  ...'";=(), :*\\%@?é\t'.split(''),
  ';a=1.0',
  ';a=@1',
  ';a=%"%c3%a9"',
  ';a=:AA==:',
  ';req',
  ';key=1',
  ';type=(',
  ' 7',
  ' "@status"',
  ' "__proto__"',
  ';a=999999999999.999',
  ';a=@999999999999999',
  ', b',
]

async function judge(headers: Record<string, string>) {
  const raw = Object.entries(headers).flat()
  const results = (readSignatures(raw) ?? []).map(async (signature) => {
    const breach = breachOf(signature, { nowMs: Date.now(), hasAgentHeader: true, limits: LIMITS })
    const agent = readAgent(headers['signature-agent'] ?? null, signature)
    const checked = await checkSignature({ method: 'GET', url, headers: raw }, signature, key)
    return 'base' in checked && !breach ? [{ agent, base: Buffer.from(checked.base).toString() }] : []
  })
  return (await Promise.all(results)).flat()
}

test('mangled headers never throw, and never verify as anything but what was signed', async () => {
  const [good] = await judge(signed)
  expect(good?.agent).toEqual({ directory: 'https://bot.example' })
  const edit = fc.tuple(
    fc.constantFrom(...Object.keys(signed)),
    fc.option(fc.nat(250)),
    fc.nat(2),
    fc.constantFrom('', ...PIECES),
  )
  const property = fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 3 }), async (edits) => {
    const headers = { ...signed }
    for (const [name, place, cut, piece] of edits) {
      const text = headers[name] ?? ''
      const at = place === null ? text.length : place % text.length
      headers[name] = text.slice(0, at) + piece + text.slice(at + cut)
    }
    for (const result of await judge(headers)) expect(result).toEqual(good)
  })
  await fc.assert(property, { seed: 9421, numRuns: 1500 })
})
