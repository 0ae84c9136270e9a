import type { Context } from '@/lib/platform/context'
import { requireOwnPage } from '@/lib/platform/own-page'
import type { Gate } from '../model'
import type { Refusal } from '../refusal'
import { type FileAnswer, serveBulkFile } from './bulk'
import { signedInCaller } from './bulk-caller'

/** A download from the dashboard, by a member who is signed in. */
export async function serveToBrowser(
  gate: Gate,
  context: Context,
  sent: Request,
  deliveryId: string,
  name: string,
): Promise<FileAnswer | Refusal> {
  // A download bills, and a link on another site would bring the cookie along.
  requireOwnPage(sent, context.config.portalUrl)
  const outcome = await serveBulkFile(gate, signedInCaller(gate, context, sent), sent, deliveryId, name)
  // A browser that is resuming must not be led to another edition.
  if (!('replacement' in outcome) || sent.headers.has('range')) return outcome
  return { status: 303, headers: ['cache-control', 'no-store', 'location', outcome.replacement], body: Buffer.alloc(0) }
}
