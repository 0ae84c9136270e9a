import { z } from 'zod'
import { changeGate } from '@/lib/licensing/gate-change'
import { requireStaff } from '@/lib/platform/caller'
import { change } from '@/lib/platform/change'
import type { Context, Services } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { fieldError, WayleaveError } from '@/lib/platform/errors'
import { line, lookupKey, timeView } from '@/lib/platform/fields'
import type { IdentityProvider, Prisma } from '@/lib/platform/generated/client'
import { newId } from '@/lib/platform/ids'
import { parseInput } from '@/lib/platform/input'
import { containing, type List, listQuery, parseQuery, readList } from '@/lib/platform/paging'
import { endManyLinks } from '../clients/mass-unlinking'
import { requireHttps, scopesField, webUrlField } from '../clients/metadata'
import { AGENT_SCOPES, type AgentScope, knownScopes } from '../scopes'

const MAX_PROVIDERS = 20
const MAX_REQUIRED_CLAIMS = 20

/** These two ask for an ID token and a refresh token, and chaining gives neither. */
export const CHAINABLE_SCOPES: AgentScope[] = AGENT_SCOPES.filter(
  (scope) => scope !== 'openid' && scope !== 'offline_access',
)

const editable = z.strictObject({
  name: line(100),
  required_claims: z
    .array(line(200).regex(/^[!-~]+$/, "Write a claim's name, such as email."), 'Give a list of claims.')
    .max(MAX_REQUIRED_CLAIMS, `Give at most ${MAX_REQUIRED_CLAIMS}.`)
    .overwrite((claims) => [...new Set(claims)])
    .describe('An assertion is refused if one of these is missing, empty or false.'),
  scopes: scopesField
    .refine(
      (scopes) => scopes.every((scope) => CHAINABLE_SCOPES.includes(scope)),
      'Chaining gives no ID token and no refresh token, so leave out openid and offline_access.',
    )
    .describe('The most that chaining may grant.'),
  trust_verified_email: z.boolean().describe("Whether its email_verified verifies a newcomer's address."),
})

export const identityProviderInput = editable.extend({
  issuer: webUrlField.regex(/^[^?]*$/, 'An issuer has no query.').describe('Exactly as in its metadata and in iss.'),
  required_claims: editable.shape.required_claims.default(['email']),
  scopes: editable.shape.scopes.default(['read']),
  trust_verified_email: editable.shape.trust_verified_email.default(false),
})
export const identityProviderPatch = editable.partial()

export const identityProviderView = z
  .object({
    id: z.string(),
    name: z.string(),
    issuer: z.string(),
    required_claims: z.array(z.string()),
    scopes: z.array(z.enum(AGENT_SCOPES)),
    trust_verified_email: z.boolean(),
    active_links: z.int(),
    created_at: timeView,
  })
  .meta({ id: 'IdentityProvider' })
export type IdentityProviderView = z.output<typeof identityProviderView>

/** The providers that are accepted now, oldest first. It is public knowledge, so there is no caller to check. */
export function loadIdentityProviders(db: Transaction): Promise<IdentityProvider[]> {
  return db.identityProvider.findMany({ where: { removedAt: null }, orderBy: { id: 'asc' } })
}

export async function requireIdentityProvider(db: Transaction, id: string): Promise<IdentityProvider> {
  const provider = await db.identityProvider.findUnique({ where: { id: lookupKey(id), removedAt: null } })
  if (!provider) throw new WayleaveError('not_found', 'There is no such identity provider.')
  return provider
}

export async function getIdentityProvider(context: Context, id: string): Promise<IdentityProviderView> {
  requireStaff(context.caller, 'viewer')
  return toView(context, await requireIdentityProvider(context.db, id))
}

export async function listIdentityProviders(context: Context, input: unknown): Promise<List<IdentityProviderView>> {
  requireStaff(context.caller, 'viewer')
  const table = context.db.identityProvider
  const { search, ...paging } = parseQuery(listQuery, input)
  const where: Prisma.IdentityProviderWhereInput = {
    removedAt: null,
    ...(search && { OR: [{ name: containing(search) }, { issuer: containing(search) }] }),
  }
  const list = await readList(paging, { table, where, find: (page) => table.findMany(page) })
  return { ...list, data: await Promise.all(list.data.map((provider) => toView(context, provider))) }
}

export async function addIdentityProvider(context: Context, input: unknown): Promise<IdentityProviderView> {
  requireStaff(context.caller, 'admin')
  const fields = parseInput(identityProviderInput, input)
  const { name, issuer, required_claims: requiredClaims, scopes, trust_verified_email: trustsAddresses } = fields
  requireHttps(context.config, 'issuer', issuer)
  if (isOwnIssuer(context, issuer)) throw fieldError('issuer', 'This is the portal itself. Give another provider.')
  const provider = await change(context, async ({ tx, at, audit }) => {
    await tx.$executeRaw`LOCK TABLE identity_providers IN SHARE ROW EXCLUSIVE MODE`
    const same = await tx.identityProvider.findUnique({ where: { issuer } })
    if (same) {
      const problem = same.removedAt ? 'It is still being removed. Try again shortly.' : `It is listed as ${same.name}.`
      throw fieldError('issuer', problem, 'conflict')
    }
    if ((await tx.identityProvider.count()) >= MAX_PROVIDERS) {
      throw new WayleaveError('conflict', `At most ${MAX_PROVIDERS} providers can be listed. Remove one first.`)
    }
    const data = { id: newId('idp'), name, issuer, requiredClaims, scopes, trustsAddresses, createdAt: at }
    const summary = `Listed the identity provider ${name}.`
    await audit({ action: 'identity_provider.added', subjectId: data.id, summary, details: fields })
    return tx.identityProvider.create({ data })
  })
  return toView(context, provider)
}

/** Changes the fields that are given. The issuer is half of its users' key, so it stays. */
export async function updateIdentityProvider(
  context: Context,
  id: string,
  input: unknown,
): Promise<IdentityProviderView> {
  requireStaff(context.caller, 'admin')
  const fields = parseInput(identityProviderPatch, input)
  const { name, required_claims: requiredClaims, scopes, trust_verified_email: trustsAddresses } = fields
  const provider = await change(context, async ({ tx, audit }) => {
    const old = await requireIdentityProvider(tx, id)
    const summary = `Changed the identity provider ${name ?? old.name}.`
    await audit({ action: 'identity_provider.updated', subjectId: id, summary, details: fields })
    return tx.identityProvider.update({ where: { id }, data: { name, requiredClaims, scopes, trustsAddresses } })
  })
  return toView(context, provider)
}

/** Its assertions are refused from the commit. The call returns when the last link that rests on it has ended. */
export async function removeIdentityProvider(context: Context, id: string): Promise<void> {
  requireStaff(context.caller, 'admin')
  await changeGate(context, async ({ tx, at, audit }) => {
    const { name, issuer } = await requireIdentityProvider(tx, id)
    await tx.identityProvider.update({ where: { id }, data: { removedAt: at } })
    const summary = `Removed the identity provider ${name}.`
    await audit({ action: 'identity_provider.removed', subjectId: id, summary, details: { issuer } })
  })
  await finishRemovals(context)
}

export async function finishRemovals(context: Context): Promise<void> {
  requireStaff(context.caller, 'admin')
  for (const { id, issuer } of await context.db.identityProvider.findMany({ where: { removedAt: { not: null } } })) {
    await endManyLinks(context, linksRestingOn(issuer))
    await context.db.identityProvider.deleteMany({ where: { id } })
  }
}

export function isOwnIssuer({ config }: Services, issuer: string): boolean {
  return URL.parse(issuer)?.origin === new URL(config.portalUrl).origin
}

function linksRestingOn(issuer: string): Prisma.AgentLinkWhereInput {
  return { method: 'chained', endedAt: null, user: { oidcAccounts: { some: { issuer } } } }
}

async function toView({ db, now }: Services, provider: IdentityProvider): Promise<IdentityProviderView> {
  const where = { ...linksRestingOn(provider.issuer), expiresAt: { gt: new Date(now()) } }
  return {
    id: provider.id,
    name: provider.name,
    issuer: provider.issuer,
    required_claims: provider.requiredClaims,
    scopes: knownScopes(provider.scopes),
    trust_verified_email: provider.trustsAddresses,
    active_links: await db.agentLink.count({ where }),
    created_at: provider.createdAt.toISOString(),
  }
}
