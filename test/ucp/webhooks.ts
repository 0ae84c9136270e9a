import assert from 'node:assert/strict'
import { createPublicKey, hash } from 'node:crypto'
import { createVerifier, httpbis } from 'http-message-signatures'
import { type Delivery, discoverBusiness, type TestPlatform } from './platform'

// A platform's check of a webhook, with a library that the product does not use, and no key but those in its profile.

const COVERED = ['content-digest', 'content-type', 'ucp-agent', 'webhook-id', 'webhook-timestamp']
const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/

/** Throws unless the business that the platform knows has signed it. Gives the order, and the key that signed. */
export async function verifyWebhook(platform: TestPlatform, { headers, raw }: Delivery, url = platform.webhookUrl) {
  const profileUrl = new URL('/.well-known/ucp', platform.endpointOf('rest')).href
  assert.equal(headers['ucp-agent'], `profile="${profileUrl}"`, 'UCP-Agent names the business')
  assert.equal(headers['content-digest'], `sha-256=:${hash('sha256', raw, 'base64')}:`, 'the digest is of the body')
  assert.match(String(headers['webhook-id']), UUID)
  assert.match(String(headers['webhook-timestamp']), /^\d{10}$/)
  assert.doesNotMatch(String(headers['signature-input']), /;alg=/, 'the key decides the algorithm')

  const profile = await discoverBusiness(profileUrl, platform.version, platform.reach)
  const keys = profile[platform.version === '2026-08-25' ? 'keys' : 'signing_keys']
  let keyId = ''
  const isValid = await httpbis.verifyMessage(
    {
      requiredFields: ['@method', '@authority', '@path', ...(new URL(url).search ? ['@query'] : []), ...COVERED],
      requiredParams: ['keyid'],
      // An install under test may have a clock of its own.
      notAfter: Number.MAX_SAFE_INTEGER,
      async keyLookup({ keyid }) {
        const jwk = keys.find(({ kid }) => kid === keyid)
        assert.equal(jwk?.alg, 'ES256', 'the key is in the profile')
        keyId = jwk.kid
        return { verify: createVerifier(createPublicKey({ key: jwk, format: 'jwk' }), 'ecdsa-p256-sha256') }
      },
    },
    { method: 'POST', url, headers: headers as Record<string, string> },
  )
  assert.equal(isValid, true, 'the signature verifies')
  return { order: JSON.parse(raw), keyId }
}

/** The orders that the platform has been sent, oldest first, each verified and checked. */
export async function verifiedOrders(platform: TestPlatform) {
  const verified = await Promise.all((await platform.deliveries()).map((one) => verifyWebhook(platform, one)))
  return verified.map(({ order }) => order)
}
