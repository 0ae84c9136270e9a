import { contextForAgent } from '@/lib/identity/agents/agent-caller'
import type { Services } from '@/lib/platform/context'
import { readStamp } from '@/lib/platform/request-stamp'
import { offeredCapabilities } from '../profile/capabilities'
import { capabilitiesFor, type Listed, negotiate } from '../profile/negotiation'
import { ProtocolFault } from '../wire/faults'
import { errorOutcome, type Outcome, unrecoverable } from '../wire/messages'
import { ORDER } from '../wire/names'
import type { Asked, Operation } from '../wire/operation'
import { isVersion, VERSIONS } from '../wire/versions'

/** One operation as a transport received it. Nothing in it has been checked. */
export interface Sent extends Asked {
  transport: 'rest' | 'mcp'
  operation: Operation
  /** Its body has been read into `bytes`. */
  request: Request
  bytes: Uint8Array
  /** MCP's `meta` argument. Over REST the headers say the same. */
  meta?: { profileUrl: unknown; idempotencyKey: unknown }
}

interface Profile {
  ucp: { version: string; capabilities?: Listed & { [ORDER]?: { config?: { webhook_url?: string } }[] } }
}

/** Throws a `ProtocolFault` or a `WayleaveError`. */
export async function perform(services: Services, sent: Sent): Promise<Outcome> {
  const { operation, request } = sent
  const profileUrl = sent.meta?.profileUrl ?? /profile="(.+?)"/.exec(request.headers.get('ucp-agent') ?? '')?.[1]
  if (typeof profileUrl !== 'string') throw new ProtocolFault('invalid_profile_url', "Name your platform's profile.")
  const { ucp } = (await (await services.outbound.fetcher({ chosenBy: 'outsider' })(profileUrl)).json()) as Profile
  const { version, capabilities: listed = {} } = ucp
  if (!isVersion(version)) throw new ProtocolFault('version_unsupported', `Use ${VERSIONS.join(' or ')}.`)

  const negotiated = negotiate(await offeredCapabilities(services, version), listed)
  const capabilities = capabilitiesFor(negotiated, operation.capability)
  if (capabilities.length === 0) {
    const content = `Your profile does not list ${operation.capability} in version ${version}.`
    return errorOutcome(version, [unrecoverable('capabilities_incompatible', content)])
  }
  const address = readStamp(request.headers)?.address ?? null
  const token = /^Bearer +(\S+)$/i.exec(request.headers.get('authorization') ?? '')?.[1]
  const call = {
    version,
    capabilities,
    context: { ...services, caller: { kind: 'anonymous', address } as const },
    platform: { profileUrl, isProven: false, webhookUrl: listed[ORDER]?.[0]?.config?.webhook_url ?? null },
    agent: token ? await contextForAgent(services, token, address) : null,
  }
  return operation.answer(call, sent)
}
