import type { Use } from '@/lib/licensing/entitlement'
import { WayleaveError } from '@/lib/platform/errors'
import { readStamp } from '@/lib/platform/request-stamp'
import { type Credential, readApiKey } from '../credentials'
import { decideOnKey, unknownCredential } from '../decide'
import type { GateKey, GateSite } from '../directory/model'
import { admitLicensed, type Denial } from '../gate'
import type { Gate } from '../model'
import type { Passage } from '../passage'
import { type Refusal, unavailable } from '../refusal'
import { publicHostOf } from '../relay/request-headers'
import { type GateRequest, withoutHeaders } from '../request'

// The gate's host for what the catalog holds. A read counts as a request for the post's own path.

/** Who has called the portal. Read it once for each request: a signature is used up by the reading. */
export interface Asker {
  /** As the portal got it, and as if for the first site. */
  request: GateRequest
  credential: Credential | null
}

/** Where a post is, and what it is wanted for. */
export interface Wanted {
  siteId: string
  path: string
  query: string
  /** Besides any in X-Intended-Use. */
  uses: readonly Use[]
  /** Only the answer's head is sent, so nothing is billed. */
  isHead?: boolean
}

export function portalRequest(gate: Gate, sent: Request): GateRequest {
  const [site, stamp] = [gate.directory.siteForSlug(null), readStamp(sent.headers)]
  if (!stamp) throw new Error("The request has not come through the portal's server")
  if (!gate.directory.installId) throw new WayleaveError('unavailable', 'The sites have not been loaded yet.')
  if (!site) throw new WayleaveError('not_found', 'This publisher has no site yet.')
  const { address, protocol, target: portalTarget } = stamp
  const sentAs = { method: sent.method, headers: [...sent.headers].flat(), address, protocol, portalTarget }
  return { host: 'portal', site, publicHost: publicHostOf(site), path: '/', query: '', ...sentAs }
}

/** By an API key, or else by any credential that the gate takes. */
export async function readAsker(gate: Gate, request: GateRequest): Promise<Asker> {
  return { request, credential: readApiKey(request).apiKey ?? (await gate.protocols.readCredential(request)) }
}

/** A token may be for one site or one path, so it is read again for the place that is asked for. */
async function credentialFor(gate: Gate, { credential }: Asker, request: GateRequest): Promise<Credential | null> {
  const isToken = credential?.kind === 'agent' || credential?.kind === 'license_token'
  return isToken ? gate.protocols.readCredential(request) : credential
}

/** The asker's ways into licenses that are in force, by the age of the license. None, if it has no license at all. */
export function keysOf(gate: Gate, { request, credential }: Asker): GateKey[] | Refusal {
  if (!credential) return []
  const { directory, config, now } = gate
  const facts = { request, credential, offers: directory.offers, portalUrl: config.portalUrl, atMs: now() }
  const keys = directory.keysFor(credential.names)
  const needsNoLicense = credential.kind === 'agent' || credential.kind === 'signature'
  if (credential.flaw || (keys.length === 0 && !needsNoLicense)) return unknownCredential(facts, credential)

  const refusals = keys.map((key) => decideOnKey(facts, key))
  const usable = keys.filter((_, index) => refusals[index] === null)
  const isOfLicense = ({ code }: Refusal): boolean => code === 'license_inactive' || code === 'payment_required'
  return usable.length > 0 ? usable : (refusals.find((refusal) => refusal && !isOfLicense(refusal)) ?? [])
}

/** Decides and admits as for a crawl of the post's path. A denial must be recorded, and a passage end in `deliver` or `abandon`. */
export async function admitRead(gate: Gate, asker: Asker, wanted: Wanted): Promise<Passage | Denial> {
  const site = gate.directory.siteWithId(wanted.siteId)
  // It belongs to no site, so there is nothing to record.
  if (!site)
    return { refusal: { code: 'unknown_site', message: 'The site of this post is gone.' }, recordAs: (told) => told }
  const request = requestFor(asker.request, site, wanted)
  const credential = await credentialFor(gate, asker, request)
  return admitLicensed(gate, { ...request, host: 'catalog' }, credential)
}

function requestFor(asked: GateRequest, site: GateSite, { path, query, uses, isHead }: Wanted): GateRequest {
  const name = 'x-intended-use'
  const declared = asked.headers.filter((_, index) => index % 2 === 1 && asked.headers[index - 1] === name)
  const headers = [...withoutHeaders(asked.headers, [name]), name, [...declared, ...uses].join()]
  return { ...asked, site, publicHost: publicHostOf(site), method: isHead ? 'HEAD' : 'GET', path, query, headers }
}

/**
 * Records the read of `body`, and gives the headers that go with it. Send the body only then, and only if this is no
 * refusal. With null for a body, or a client that has left, the reservation is given back.
 */
export async function deliver(
  gate: Gate,
  passage: Passage,
  body: Buffer | null,
  clientLeft?: AbortSignal,
): Promise<string[] | Refusal> {
  const isSent = body !== null && !clientLeft?.aborted
  const isBilled = isSent && passage.visit.request.method !== 'HEAD'
  if (isBilled) passage.content?.update(body)
  const outcome = isSent
    ? ({ status: 200, bytes: isBilled ? body.length : 0, ending: 'complete' } as const)
    : ({ status: body ? 499 : 404, bytes: 0, ending: body ? 'client_left' : 'complete' } as const)
  const isRecorded = await new Promise<boolean>((resolve) => passage.settle(outcome, resolve))
  if (!isRecorded || (body && !isSent)) return unavailable('The request could not be metered, so it was not served.')
  const head = { status: outcome.status, headers: {}, isBilled }
  return [...passage.headers, ...gate.protocols.responseHeaders(passage, head)]
}

/** For a read whose answer could not be made. Its reservation is given back. */
export async function abandon(passage: Passage): Promise<void> {
  if (passage.isSettled) return
  await new Promise((resolve) => passage.settle({ status: 500, bytes: 0, ending: 'complete' }, resolve))
}
