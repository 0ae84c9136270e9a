import { change } from '@/lib/platform/change'
import { HOUR_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { WayleaveError } from '@/lib/platform/errors'
import type { AgentClientSource, Prisma } from '@/lib/platform/generated/client'
import { countAttempt, networkOf } from '@/lib/platform/throttle'
import { loadLinkingSettings } from '../settings'
import { secretColumns } from './changes'
import { readSelfDescription } from './self-description'

/** Of each source. Those that have been linked do not count: each of them took a signed-in user's consent. */
export const MAX_WAITING_CLIENTS = 5000
/** Time enough for its user to sign up and consent. */
const PLACE_KEPT_MS = HOUR_MS
const REGISTRATION_LOCK = 0x776c7267

export const NEVER_LINKED = { blockedAt: null, links: { none: {} } } satisfies Prisma.AgentClientWhereInput

/** Call it before reading the request, so that one which is refused counts too. */
export async function admitRegistration(context: Context): Promise<void> {
  if (!(await loadLinkingSettings(context.db)).allow_registration) {
    throw new WayleaveError('forbidden', 'Clients cannot register themselves here. Ask the publisher for a client id.')
  }
  await countAttempt(context, ['registration_by_address', networkOf(context.caller)])
}

/** Stores a client that `admitRegistration` has let in. */
export async function saveRegistration(
  context: Context,
  id: string,
  secret: string | null,
  input: unknown,
): Promise<void> {
  const description = readSelfDescription(context.config, input)
  await addWaitingClient(context, { id, handle: id, source: 'dynamic', ...description, ...secretColumns(secret) })
}

export function addWaitingClient(
  context: Context,
  client: Omit<Prisma.AgentClientCreateManyInput, 'createdAt'> & { handle: string },
): Promise<void> {
  return change(context, async ({ tx, at, audit }) => {
    await tx.$executeRaw`SELECT pg_advisory_xact_lock(${REGISTRATION_LOCK})`
    await makeRoom(tx, client.source, at)
    const { count } = await tx.agentClient.createMany({ data: { ...client, createdAt: at }, skipDuplicates: true })
    if (count === 0) return
    const summary = `A client introduced itself as ${client.name}.`
    await audit({
      action: 'agent_client.registered',
      subjectId: client.handle,
      summary,
      details: { client_id: client.id },
    })
  })
}

/** The oldest gives way, so that a flood shuts others out only while it lasts. */
async function makeRoom(tx: Transaction, source: AgentClientSource, at: Date): Promise<void> {
  const waiting = { ...NEVER_LINKED, source }
  if ((await tx.agentClient.count({ where: waiting })) < MAX_WAITING_CLIENTS) return
  const oldest = await tx.agentClient.findFirstOrThrow({ where: waiting, orderBy: { createdAt: 'asc' } })
  const waitMs = oldest.createdAt.getTime() + PLACE_KEPT_MS - at.getTime()
  if (waitMs > 0) {
    throw new WayleaveError('rate_limited', 'Too many clients have registered in the last hour. Try again later.', {
      retryAfterSeconds: Math.ceil(waitMs / 1000),
    })
  }
  await tx.agentClient.deleteMany({ where: { ...waiting, id: oldest.id } })
}
