import { z } from 'zod'
import { isBySignatureOnly } from '@/lib/crawlers/verification/model'
import { CLASS_NAMES } from '@/lib/ledger/report-scope'
import { requireStaff } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { type List, listQuery, parseQuery } from '@/lib/platform/paging'
import { pageOf } from './page-of'
import { type KnownCrawler, loadSources } from './wanted'

const METHODS = ['ip_ranges', 'reverse_dns', 'signature', 'none'] as const

export const methodQuery = listQuery.extend({ method: z.enum(METHODS).optional() })

export const methodView = z
  .object({
    id: z.string(),
    name: z.string(),
    operator: z.string(),
    class: z.enum(CLASS_NAMES),
    site: z.string().nullable().describe('The site whose policy defines it. Null for a built-in crawler.'),
    methods: z.array(z.enum(METHODS)),
    sources: z.array(z.string()),
    dns_suffixes: z.array(z.string()),
    directories: z.array(z.string()).describe('The key directories that it signs with.'),
    finds_impostors: z.boolean().describe('Whether a client that fails the check is an impostor.'),
  })
  .meta({ id: 'CrawlerVerification' })
export type MethodView = z.output<typeof methodView>

export function methodOf({ claim: { proof, ...claim }, site }: KnownCrawler): MethodView {
  const sources = [...(proof?.ranges?.sources ?? [])]
  const dns_suffixes = [...(proof?.dnsSuffixes ?? [])]
  const directories = [...(proof?.directories ?? [])]
  const isUsed = {
    ip_ranges: sources.length > 0,
    reverse_dns: dns_suffixes.length > 0,
    signature: directories.length > 0,
    none: !proof,
  }
  const finds_impostors =
    isBySignatureOnly(proof) || (proof !== null && !proof.isIncomplete && claim.class !== 'link_preview')
  const methods = METHODS.filter((method) => isUsed[method])
  return { ...claim, site, methods, sources, dns_suffixes, directories, finds_impostors }
}

/** How each crawler is verified: the sites' own first, then the registry's. */
export async function allMethods(context: Context): Promise<MethodView[]> {
  requireStaff(context.caller, 'viewer')
  return (await loadSources(context)).crawlers.map(methodOf)
}

export async function listMethods(context: Context, input?: unknown): Promise<List<MethodView>> {
  const crawlers = await allMethods(context)
  const { method, ...query } = parseQuery(methodQuery, input)
  const chosen = crawlers.filter(({ methods }) => !method || methods.includes(method))
  return pageOf(chosen, query, (view) => [
    view.name,
    view.operator,
    view.site,
    ...view.dns_suffixes,
    ...view.sources,
    ...view.directories,
  ])
}
