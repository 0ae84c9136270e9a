import type { BulkContext } from '@/lib/bulk/access'
import { choiceAgainstBulk, lackOfBulk } from '@/lib/bulk/terms'
import type { Context, Services } from '@/lib/platform/context'
import type { Credential } from '../credentials'
import { decideOnKey, type Facts, unknownCredential } from '../decide'
import { type GateKey, standingAt } from '../directory/model'
import type { Gate } from '../model'
import { type Refusal, unavailable } from '../refusal'
import type { GateRequest } from '../request'
import { type Asker, portalRequest, readAsker } from './catalog'

/** Who has come for a bulk delivery: with a credential, or else signed in. */
export interface BulkCaller extends Asker {
  context: BulkContext
}

export function factsFor({ directory, config, now }: Gate, { request, credential }: Asker): Facts {
  return { request, credential, offers: directory.offers, portalUrl: config.portalUrl, atMs: now() }
}

/** One that is for a single site or path, and so must be read again for each place. */
export function isToken(credential: Credential | null): boolean {
  return credential?.kind === 'agent' || credential?.kind === 'license_token'
}

/** Whether the key may be used for bulk delivery now. */
export function decideOnBulk(facts: Facts, key: GateKey): Refusal | null {
  const lack = lackOfBulk(standingAt(key.license, facts.atMs).part.segment)
  const offer = lack && facts.offers.find(({ terms }) => terms.delivery.bulk)
  const advice = offer ? `The ${offer.name} plan does: see ${facts.portalUrl}/.` : 'No public plan does.'
  const message = lack ? `${lack} ${advice}` : choiceAgainstBulk(key.license)
  return decideOnKey(facts, key) ?? (message ? { code: 'not_licensed', message } : null)
}

export function signedInCaller(gate: Gate, context: Context, sent: Request): BulkCaller {
  return { request: portalRequest(gate, sent), credential: null, context }
}

/** By any credential that the gate takes. It is granted those of its licenses that are in force and allow bulk. */
export async function readBulkCaller(gate: Gate, services: Services, sent: Request): Promise<BulkCaller | Refusal> {
  if (gate.directory.revision < 0) return unavailable('Your license cannot be checked right now.')
  const { asker, siteId } = await findSites(gate, services, await readAsker(gate, portalRequest(gate, sent)))
  const { credential, request } = asker
  if (!credential) {
    const message = `Bulk delivery needs a license. Get a key at ${gate.config.portalUrl}/ and send it in the X-API-Key header.`
    return { code: 'license_required', message }
  }
  if (credential.kind === 'license_token' && credential.flaw?.code === 'not_licensed') {
    return { code: 'not_licensed', message: 'Bulk delivery needs a token for a whole site. Ask for the resource /*.' }
  }
  const facts = factsFor(gate, asker)
  const keys = gate.directory.keysFor(credential.names)
  const refusals = keys.map((key) => decideOnBulk(facts, key))
  const grants = keys
    .filter((_, place) => refusals[place] === null)
    .map((key) => ({ licenseId: key.license.id, keyId: key.id, siteId: key.siteId ?? siteId }))
  if (grants.length === 0) return refusals.at(-1) ?? unknownCredential(facts, credential)
  return { ...asker, context: { ...services, caller: { kind: 'anonymous', address: request.address }, grants } }
}

/** A token is good for every site, or for one. A license token always names one, even while there is no other. */
async function findSites(gate: Gate, { db }: Services, asker: Asker): Promise<{ asker: Asker; siteId: string | null }> {
  if (!isToken(asker.credential)) return { asker, siteId: null }
  const ids = await db.site.findMany({ select: { id: true }, orderBy: { id: 'asc' } })
  const requests = ids.flatMap(({ id }): GateRequest[] => {
    const site = gate.directory.siteWithId(id)
    return site ? [{ ...asker.request, site }] : []
  })
  const tried = await Promise.all(
    requests.map(async (request) => ({ request, credential: await gate.protocols.readCredential(request) })),
  )
  const [first, ...others] = tried.filter(({ credential }) => credential?.flaw === null)
  if (!first) return { asker, siteId: null }
  const isForAll = first.credential?.kind === 'agent' && others.length + 1 === tried.length
  return { asker: first, siteId: isForAll ? null : first.request.site.id }
}
