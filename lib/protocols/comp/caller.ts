import type { Credential } from '@/lib/gate/credentials'
import { decideOnKey } from '@/lib/gate/decide'
import { type GateKey, type GateLicense, type Standing, standingAt } from '@/lib/gate/directory/model'
import { type Asker, keysOf } from '@/lib/gate/hosts/catalog'
import type { Gate } from '@/lib/gate/model'
import type { Refusal } from '@/lib/gate/refusal'
import type { ErrorCode } from '@/lib/platform/errors'

/** A call is about no path, and every license token is good for this one. */
const NO_PATH = '/license.xml'
/** The credential holds, and its license is not in force. */
const LAPSES: readonly ErrorCode[] = ['license_inactive', 'payment_required']

/** One of the caller's own licenses. */
export interface Holding {
  license: GateLicense
  standing: Standing
  /** The sites for which the credential is good. */
  siteIds: string[]
  /** Why it is not in force. */
  lapse: Refusal | null
}

export interface CompCaller {
  credential: Credential | null
  /** Oldest first. */
  holdings: Holding[]
}

/** A key or a token may be for one site, so the gate is asked about each. A refusal is of the credential itself. */
export async function identify(gate: Gate, asker: Asker, siteIds: readonly string[]): Promise<CompCaller | Refusal> {
  if (!asker.credential) return { credential: null, holdings: [] }
  const isToken = asker.credential.kind === 'agent' || asker.credential.kind === 'license_token'
  const holdings = new Map<string, Holding>()
  const refusals: Refusal[] = []
  const sites = siteIds.flatMap((id) => gate.directory.siteWithId(id) ?? [])
  for (const site of sites) {
    const request = { ...asker.request, site, path: NO_PATH }
    const credential = isToken ? await gate.protocols.readCredential(request) : asker.credential
    const verdict = keysOf(gate, { request, credential })
    if ('code' in verdict) {
      refusals.push(verdict)
      continue
    }
    const facts = { request, credential, offers: [], portalUrl: gate.config.portalUrl, atMs: gate.now() }
    const isForSite = (key: GateKey): boolean => (key.siteId ?? site.id) === site.id
    for (const key of gate.directory.keysFor(credential?.names ?? [])) {
      const [{ license }, lapse] = [key, decideOnKey(facts, key)]
      if (lapse && !LAPSES.includes(lapse.code)) continue
      const known = holdings.get(license.id)
      const holding = known ?? { license, standing: standingAt(license, facts.atMs), siteIds: [], lapse }
      if (isForSite(key)) holding.siteIds.push(site.id)
      holdings.set(license.id, holding)
    }
  }
  // Every site but a token's own says only that the token is not for it.
  const refusal = refusals.find(({ code }) => code !== 'invalid_token' && code !== 'not_licensed') ?? refusals[0]
  if (refusal && refusals.length === sites.length) return refusal
  return { credential: asker.credential, holdings: [...holdings.values()] }
}
