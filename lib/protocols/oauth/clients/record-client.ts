import type { ClientMetadata } from 'oidc-provider'
import { recordDocumentClient } from '@/lib/identity/agents/clients/documents'
import type { Context } from '@/lib/platform/context'

/**
 * Called just before a link is opened for a client whose id is a URL, which may have no row yet. `metadata` is its
 * document as it was when the request began. The pages call this, so it must not load the library.
 */
export async function recordClient(context: Context, metadata: ClientMetadata): Promise<void> {
  await recordDocumentClient(context, metadata.client_id, metadata)
}
