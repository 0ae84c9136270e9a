import { compileOffer, type GateSite } from '@/lib/gate/directory/model'
import { loadRows } from '@/lib/gate/directory/rows'
import { compileSite } from '@/lib/gate/directory/site-compiler'
import type { Services } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { Published } from './published'

/** Later than any revision, so that no license is loaded. */
const NEVER = 2 ** 31 - 1
const UNSERVED = { find: () => ({ url: 'http://origin.invalid', secret: null }) }

/** A site and its terms, read and compiled as a gate does it. Its `originUrl` is of no use. */
export async function loadPublished(
  { pool, config, log }: Services,
  slug: string,
): Promise<{ site: GateSite; published: Published }> {
  const { sites, offers, publisher } = await loadRows(pool, NEVER)
  const row = sites.find((site) => site.slug === slug.toLowerCase())
  if (!row) throw new WayleaveError('not_found', 'There is no such site.')
  const site = compileSite({ config, log, localOrigins: UNSERVED }, row, undefined)
  return { site, published: new Published(site, { offers: offers.map(compileOffer), publisher }, config.portalUrl) }
}
