import { generateKeyPair } from 'node:crypto'
import { promisify } from 'node:util'
import type { JWK } from 'oidc-provider'
import type { Services } from '@/lib/platform/context'
import { decryptSecret, deriveKey, encryptSecret } from '@/lib/platform/secrets'

/** RSA, the one kind that every OpenID client must take. Of two nodes that make one at once, the first wins. */
export async function loadSigningKey({ db, config: { secretKey } }: Services): Promise<JWK> {
  const id = deriveKey(secretKey, 'ID token key name').toString('hex')
  if ((await db.oauthKey.count({ where: { id } })) === 0) {
    const { privateKey } = await promisify(generateKeyPair)('rsa', { modulusLength: 2048 })
    const privateJwk = encryptSecret(secretKey, JSON.stringify(privateKey.export({ format: 'jwk' })))
    await db.oauthKey.createMany({ data: { id, privateJwk }, skipDuplicates: true })
  }
  const { privateJwk } = await db.oauthKey.findUniqueOrThrow({ where: { id } })
  return { ...(JSON.parse(decryptSecret(secretKey, privateJwk)) as JWK), use: 'sig', alg: 'RS256' }
}
