import type { JsonWebKey } from 'node:crypto'
import type { Services } from '@/lib/platform/context'
import { isWayleaveError } from '@/lib/platform/errors'
import { TOKEN_ALGORITHM } from '../token'
import { loadSigner } from './signer'

/** So that a verifier's first copy of the keys is not empty. A portal that cannot sign still publishes. */
export async function ensureTokenKey(services: Services): Promise<void> {
  await loadSigner(services).catch((error: unknown) => {
    if (!isWayleaveError(error)) throw error
  })
}

/** For anyone: the public half of every key whose tokens may still be good, newest first. */
export async function publishedTokenKeys(services: Services): Promise<JsonWebKey[]> {
  await ensureTokenKey(services)
  const keys = await services.db.tokenKey.findMany({
    where: { OR: [{ expiresAt: null }, { expiresAt: { gt: new Date(services.now()) } }] },
    orderBy: { id: 'desc' },
  })
  return keys.map(({ id, publicJwk }) => ({ ...(publicJwk as JsonWebKey), kid: id, use: 'sig', alg: TOKEN_ALGORITHM }))
}
