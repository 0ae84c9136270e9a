import type { ClientMetadata } from 'oidc-provider'
import type { Context } from '@/lib/platform/context'

/**
 * Called just before a link is opened for a client whose id is a URL, which may have no row yet. `metadata` is its
 * document as it was when the request began. The pages call this, so it must not load the library.
 */
export async function recordClient(_context: Context, _metadata: ClientMetadata): Promise<void> {}
