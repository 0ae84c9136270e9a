import { z } from 'zod'
import { patternField } from '@/lib/platform/fields'

export const ENCRYPTED_FOR = ['licensees', 'everyone'] as const
const MAX_ENCRYPTED_PATTERNS = 100

/** What a site says and does in the open protocols. */
export const siteProtocolsView = z
  .object({
    publish_rsl: z.boolean(),
    publish_signals: z.boolean(),
    publish_tdmrep: z.boolean(),
    allow_origin_price: z.boolean(),
    encrypted_paths: z.array(z.string()),
    encrypted_for: z.enum(ENCRYPTED_FOR),
  })
  .meta({ id: 'SiteProtocols' })
export type SiteProtocols = z.output<typeof siteProtocolsView>

export const siteProtocolsInput = z.strictObject({
  publish_rsl: z.boolean().default(true).describe('/license.xml, its line in robots.txt, and a Link header on pages.'),
  publish_signals: z.boolean().default(true).describe('Content-Signal and Content-Usage lines in robots.txt.'),
  publish_tdmrep: z.boolean().default(true).describe('/.well-known/tdmrep.json, and its headers.'),
  allow_origin_price: z.boolean().default(false).describe("The origin's crawler-price header sets a page's price."),
  encrypted_paths: z
    .array(patternField)
    .max(MAX_ENCRYPTED_PATTERNS, `Give at most ${MAX_ENCRYPTED_PATTERNS} paths.`)
    .transform((paths) => [...new Set(paths)])
    .prefault([]),
  encrypted_for: z.enum(ENCRYPTED_FOR).default('licensees').describe('With everyone, browsers get ciphertext too.'),
})

const DEFAULTS = siteProtocolsInput.parse({})

/** From `sites.protocols`, which is empty until the publisher has chosen. */
export function protocolsOfSite(stored: unknown): SiteProtocols {
  return { ...DEFAULTS, ...(stored as Partial<SiteProtocols>) }
}
