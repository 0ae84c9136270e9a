import { requireSignedIn } from '@/lib/platform/caller'
import type { Context, Services } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { newId } from '@/lib/platform/ids'
import { countAttempt, networkOf } from '@/lib/platform/throttle'
import { loadLinkingSettings } from '../settings'
import { webUrlField } from './metadata'
import { addWaitingClient } from './registration'
import { readSelfDescription } from './self-description'

export const documentUrlField = webUrlField.regex(
  /^https:\/\/[^/?]+\/[^?]/,
  "Write the document's whole URL, such as https://agent.example/client.json.",
)

/** Why `url` is not accepted as a client's id now, or null if it is. */
export async function objectionToDocument({ db }: Services, url: string): Promise<string | null> {
  if (documentUrlField.safeParse(url).data !== url) return 'A client_id is a URL of at most 500 ASCII characters.'
  if (!(await loadLinkingSettings(db)).allow_metadata_documents) return 'The publisher accepts no metadata documents.'
  const isBlocked = (await db.agentClient.count({ where: { id: url, blockedAt: { not: null } } })) > 0
  return isBlocked ? 'The publisher does not accept this agent.' : null
}

/**
 * Gives a client with a metadata document the row that a link needs, when a user consents and no sooner. The row is
 * for lists and notices. What the client may do is always read from its document.
 */
export async function recordDocumentClient(context: Context, url: string, document: unknown): Promise<void> {
  requireSignedIn(context.caller)
  const objection = await objectionToDocument(context, url)
  if (objection) throw new WayleaveError('forbidden', objection)
  const description = readSelfDescription(context.config, document)
  if ((await context.db.agentClient.updateMany({ where: { id: url }, data: description })).count > 0) return

  await countAttempt(context, ['registration_by_address', networkOf(context.caller)])
  await addWaitingClient(context, { id: url, handle: newId('agc'), source: 'document', ...description })
}
