import type { Services } from '@/lib/platform/context'
import { isWayleaveError } from '@/lib/platform/errors'
import { AFTERLIFE_MS, loadSigner } from './succession'

type Point = { kty: 'EC'; crv: 'P-256'; x: string; y: string }
export type ProfileJwk = Point & { kid: string; use: 'sig'; alg: 'ES256' }

/** So that the first key is published before it signs. A node that cannot sign still publishes. */
export async function ensureProfileKey(services: Services): Promise<void> {
  await loadSigner(services).catch((error: unknown) => {
    if (!isWayleaveError(error)) throw error
  })
}

/** For anyone: the key that signs, any that is about to, and those that lately did. Newest first. */
export async function publishedProfileKeys(services: Services): Promise<ProfileJwk[]> {
  await ensureProfileKey(services)
  const lately = new Date(services.now() - AFTERLIFE_MS)
  const keys = await services.db.profileKey.findMany({
    where: { compromisedAt: null, OR: [{ signsUntil: null }, { signsUntil: { gt: lately } }] },
    orderBy: { id: 'desc' },
  })
  return keys.map(({ id, publicJwk }) => ({ kid: id, ...(publicJwk as Point), use: 'sig', alg: 'ES256' }))
}
