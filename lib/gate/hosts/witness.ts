import { cdnOf } from '@/lib/crawlers/verification/cdns'
import type { Client } from '@/lib/platform/client-address'
import type { Gate } from '../model'
import { Passage } from '../passage'
import type { Answer } from '../refusal'
import { type GateRequest, headerOf } from '../request'
import { noteSighting, probeIdOf, type Sighting } from '../sightings'

type Check = (gate: Gate, request: GateRequest) => Promise<Passage | Answer>

/** Runs `decide`. A request of the set-up check is decided like any other, but is told to the check, not the ledger. */
export function witness(gate: Gate, request: GateRequest, client: Client, decide: Check): Promise<Passage | Answer> {
  const probeId = probeIdOf(gate, request)
  if (probeId === null) return decide(gate, request)
  return decide(offTheRecord(gate), request).then(async (result) => {
    await noteSighting(gate, probeId, sightingOf(gate, request, client, result))
    return result
  })
}

function sightingOf({ directory }: Gate, request: GateRequest, client: Client, result: Passage | Answer): Sighting {
  const { host, site, publicHost, address, headers } = request
  const verdict = result instanceof Passage ? result.verdict : null
  const answer = result instanceof Passage ? null : result
  const hops = headers.filter((_, index) => index % 2 === 1 && headers[index - 1]?.toLowerCase() === 'x-forwarded-for')
  return {
    host,
    siteId: site.id,
    publicHost,
    userAgent: headerOf(headers, 'user-agent') ?? '',
    forwardedFor: hops.flatMap((line) => line.split(',')).map((hop) => hop.trim()),
    client,
    cdn: cdnOf(address, (url) => directory.rangeCopyOf(url)) ?? null,
    wouldRefuse: verdict?.decision === 'would_refuse',
    answer: answer && { status: answer.status, headers: answer.headers, body: answer.body.toString('utf8', 0, 2000) },
  }
}

/** A license's requests are recorded whatever else they carry. */
function offTheRecord(gate: Gate): Gate {
  const { recorder } = gate
  return { ...gate, recorder: { record: (event) => event.license_id !== null && recorder.record(event), count() {} } }
}
