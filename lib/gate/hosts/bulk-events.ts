import type { Item } from '@/lib/bulk/items'
import type { Outcome } from '@/lib/ledger/billable'
import type { LedgerEvent } from '@/lib/ledger/event'
import { type Bargain, decideOnPrice, openBargain } from '../bargain'
import { decideOnKey, decideOnScope, type Facts, type Scope } from '../decide'
import type { GateKey } from '../directory/model'
import type { Account } from '../limits/account'
import type { Gate } from '../model'
import { Passage, type Visit } from '../passage'
import { type Refusal, unavailable } from '../refusal'
import { publicHostOf } from '../relay/request-headers'
import { type GateRequest, headerOf } from '../request'
import { isToken } from './bulk-caller'

// Each post in a file is decided, and recorded, as a request for its own path.

export interface Decided {
  item: Item
  visit: Visit
  scope: Scope
  bargain: Bargain
}

/** The first refusal refuses the file. */
export async function decidePosts(
  gate: Gate,
  asked: Facts,
  key: GateKey,
  items: readonly Item[],
): Promise<Decided[] | Refusal> {
  const offer = gate.protocols.readPriceOffer(asked.request)
  if (offer && 'code' in offer) return offer
  const userAgent = headerOf(asked.request.headers, 'user-agent') ?? ''
  const identities = new Map<string, Visit['identity']>()
  const decided: Decided[] = []
  for (const item of items) {
    const site = gate.directory.siteWithId(item.siteId)
    if (!site) return unavailable('A site has just been deleted.')
    const place = { site, publicHost: publicHostOf(site), path: item.path, query: item.query }
    const request: GateRequest = { ...asked.request, ...place, host: 'bulk', method: 'GET' }
    const credential = isToken(asked.credential) ? await gate.protocols.readCredential(request) : asked.credential
    const facts = { ...asked, request, credential }
    const scope = decideOnKey(facts, key) ?? decideOnScope(facts, key)
    if ('code' in scope) return scope

    // The cost of the whole delivery is what was asked first. A price that a header names holds besides.
    const bargain = { ...openBargain(facts, key.license, scope, offer), asksFirst: false }
    const price = item.isPaid ? scope.price : decideOnPrice(facts, bargain, scope.standing)
    if ('code' in price) return price
    const identity = identities.get(site.id) ?? site.engine.identify(userAgent)
    identities.set(site.id, identity)
    const known = { credential, key, hasCredential: true, hasIgnoredQueryKey: false, judgement: undefined }
    decided.push({ item, scope, bargain, visit: { request, atMs: asked.atMs, userAgent, identity, ...known } })
  }
  return decided
}

/** The event that a crawl would have put in the journal. `line` is read only if the site's policy wants it hashed. */
export async function eventOf(
  { item, visit, scope, bargain }: Decided,
  key: GateKey,
  account: Account,
  line: () => Promise<Buffer>,
): Promise<LedgerEvent[]> {
  const events: LedgerEvent[] = []
  const reservation = { ...scope, license: key.license, bargain, account, headers: [] }
  const recorder = { record: (event: LedgerEvent) => events.push(event) > 0, count() {} }
  const passage = new Passage(recorder, visit, { decision: 'licensed', reason: null, reservation })
  passage.content?.update(await line())
  passage.record({ status: 200, bytes: item.bytes, ending: 'complete' })
  return events.map((event) => withTrueKey(event, visit))
}

/** One unbilled event for the file. Without it, a key that had got out could take all that was paid for, unseen. */
export function recordFreeDownload({ recorder }: Gate, visit: Visit, path: string, outcome: Outcome): void {
  const ofFile = { ...visit, request: { ...visit.request, path, query: '' } }
  const record = (event: LedgerEvent): boolean => recorder.record(withTrueKey(event, visit))
  new Passage({ record, count() {} }, ofFile, { decision: 'licensed', reason: null }).record(outcome)
}

/** A member who is signed in has used none. */
function withTrueKey(event: LedgerEvent, { credential }: Visit): LedgerEvent {
  return credential ? event : { ...event, key_id: null }
}
