import { Provider } from 'oidc-provider'
import { PATHS } from '../server/paths'
import { type Visit, visitOf } from '../server/visit'

/** For the library's hooks that are not told which request they serve. */
export function currentVisit(): Visit {
  if (!Provider.ctx) throw new Error('The OAuth server is not serving a request.')
  return visitOf(Provider.ctx)
}

/** The library fixes its metadata when it starts, so what follows a setting is put right on the way out. */
export function isMetadataAnswer<Ctx extends { path: string; body: unknown }>(
  ctx: Ctx,
): ctx is Ctx & { body: Record<string, unknown> } {
  const isMetadata = ctx.path === PATHS.metadata || ctx.path === PATHS.openidMetadata
  return isMetadata && typeof ctx.body === 'object' && ctx.body !== null
}
