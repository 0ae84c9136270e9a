import { type Adapter, type AdapterFactory, type AdapterPayload, errors, Provider } from 'oidc-provider'
import { endLink } from '@/lib/identity/agents/link-ending'
import { SECOND_MS } from '@/lib/platform/clock'
import { asSystem, type Services } from '@/lib/platform/context'
import type { Prisma } from '@/lib/platform/generated/client'
import { clientAdapter } from '../clients/provider-clients'
import { findStandingLink } from './links'
import { findRecord, hasExpired, hashUserCode, type RecordKind, recordKey } from './records'
import { listResources } from './resources'
import { spendOnSuccess } from './spending'
import { readAccessToken } from './tokens'

const nothing = async (): Promise<undefined> => undefined

/**
 * Keeps nothing, which is what a session gets. No token is deleted to revoke it: each is good only while its link
 * stands, and one that was deleted before its link had ended could not be revoked again.
 */
const FORGETFUL: Adapter = {
  upsert: nothing,
  find: nothing,
  findByUid: nothing,
  findByUserCode: nothing,
  consume: nothing,
  destroy: nothing,
  revokeByGrantId: nothing,
}

export function createAdapters(services: Services): AdapterFactory {
  const adapters: Record<string, Partial<Adapter>> = {
    Client: clientAdapter(services),
    Grant: linkAdapter(services),
    AccessToken: { find: (token) => readAccessToken(services, token, isRevocation()) },
    AuthorizationCode: recordAdapter(services, 'AuthorizationCode'),
    DeviceCode: recordAdapter(services, 'DeviceCode'),
    RefreshToken: recordAdapter(services, 'RefreshToken'),
    Interaction: { ...recordAdapter(services, 'Interaction'), destroy: (id) => takeInteraction(services, id) },
  }
  return (name) => ({ ...FORGETFUL, ...adapters[name] })
}

/** In place of the library's, which reads and then writes, so that two requests at once would both pass. */
export async function isFirstUse({ db }: Services, issuer: string, id: string, expiry: number): Promise<boolean> {
  const key = recordKey('ReplayDetection', JSON.stringify([issuer, id]))
  const data = { ...key, payload: {}, expiresAt: new Date(expiry * SECOND_MS) }
  return (await db.oauthRecord.createMany({ data, skipDuplicates: true })).count > 0
}

function isRevocation(): boolean {
  return Provider.ctx?.oidc.route === 'revocation'
}

/** A grant is a link. The library destroys one on a revocation, and when a code or token comes a second time. */
function linkAdapter(services: Services): Partial<Adapter> {
  return {
    async find(id) {
      const [link, resources] = await Promise.all([findStandingLink(services, id), listResources(services)])
      if (!link) return undefined
      const scope = link.scopes.join(' ')
      const scopes = { openid: { scope }, resources: Object.fromEntries(resources.map(({ url }) => [url, scope])) }
      return { jti: id, accountId: link.subject, clientId: link.clientId, ...scopes }
    },
    destroy: (id) => endLink(asSystem(services), id, isRevocation() ? 'client' : 'token_reuse'),
  }
}

function recordAdapter(services: Services, kind: RecordKind): Partial<Adapter> {
  const { db, now } = services
  return {
    // The id is the code or token itself, so it is taken out of what is stored.
    async upsert(id, { jti: _id, userCode, ...payload }, lifeSeconds = 0) {
      await db.oauthRecord.create({
        data: {
          ...recordKey(kind, id),
          payload: payload as Prisma.JsonObject,
          linkId: payload.grantId,
          userCodeHash: userCode && hashUserCode(services, userCode),
          expiresAt: new Date(now() + lifeSeconds * SECOND_MS),
        },
      })
    },
    async find(id) {
      const record = await findRecord(services, kind, id)
      if (!record) return undefined
      // The library reads the real clock, and this makes it follow ours.
      const expiry = hasExpired(services, record) && { exp: 1 }
      return { ...(record.payload as AdapterPayload), jti: id, ...expiry, ...(record.usedAt && { consumed: true }) }
    },
    consume: async (id) => spendOnSuccess(recordKey(kind, id)),
  }
}

async function takeInteraction({ db }: Services, id: string): Promise<void> {
  const { count } = await db.oauthRecord.deleteMany({ where: recordKey('Interaction', id) })
  if (count === 0) throw new errors.SessionNotFound('This request has already been answered.')
}
