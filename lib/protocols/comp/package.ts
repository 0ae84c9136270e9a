import { hash } from 'node:crypto'
import { listPublicCollections } from '@/lib/catalog/collections/collections'
import type { MediaType } from '@/lib/catalog/posts/fields'
import { type PostResults, searchPosts } from '@/lib/catalog/search/search'
import { plansFor, type Shelf, type ShelfPlan } from '@/lib/catalog/shelf'
import { errorBody, fieldError, isWayleaveError } from '@/lib/platform/errors'
import type { Post } from '@/lib/platform/generated/client'
import { type Asset, assetsOf } from './assets'
import type { CompCall } from './call'
import { CONTENT_TYPES, SCOPES } from './codes'
import { dealOf, type Footing, footingOf, termOf, visibleTo } from './footing'
import { lowestPlan, shelfFor } from './lowest-plan'
import { pricingOf, termsOf } from './pricing'
import { REPORTS_PATH } from './reports'
import { PAGE_POSTS, type PackageRequest, readPackageRequest, USE_PATH } from './request'
import { accessTo, noRetrieval, retrievalFor } from './retrieval'
import { type Note, type Selection, selectPosts } from './selection'

const DAYS_IN = { month: 30, year: 365 } as const
const MAX_PLANS_NAMED = 20

interface Packing {
  call: CompCall
  asked: PackageRequest
  footing: Footing
  selection: Selection
  found: PostResults
  /** With only the plans that allow the functions asked for. */
  onSale: Shelf
  /** The lowest of them for this package. Undefined if it is licensed. */
  plan: ShelfPlan | undefined
}

/** A function outside the license is a 403, which has the package of the plan that would do beside its error. */
export async function answerPackageRequest(call: CompCall, input: unknown): Promise<{ status: number; body: object }> {
  const { services, shelf } = call
  const asked = readPackageRequest(input)
  const footing = footingOf(call, asked)
  const selection = await selectPosts(services, shelf, asked, visibleTo(call, footing))
  const found = await findPage(call, asked, footing, selection)
  const onSale = shelfFor(shelf, asked.uses)
  const posts = found.results.map(({ post }) => post)
  const plan =
    footing.status === 'licensed'
      ? undefined
      : await lowestPlan(services, onSale, selection, posts, found.total > posts.length)
  const packed = await pack({ call, asked, footing, selection, found, onSale, plan })
  if (footing.status !== 'function_not_licensed') return { status: 200, body: { package: packed } }

  const { portalUrl } = services.config
  const { name, slug } = dealOf(footing.holding)
  // An override may be narrower than its plan, and a plan may have grown since it was accepted.
  const which = plan?.slug === slug ? `The ${plan.name} plan as it is on sale now` : `The ${plan?.name} plan`
  const advice = plan ? `${which} does: see ${portalUrl}/.` : 'No public plan does for this content.'
  const message = `Your ${name} license does not cover the use ${footing.missing.join(' or ')}. ${advice}`
  return { status: 403, body: { ...errorBody(portalUrl, { code: 'not_licensed', message }), package: packed } }
}

async function findPage(
  { services }: CompCall,
  { filters: { limit, cursor } }: PackageRequest,
  footing: Footing,
  { search, filters }: Selection,
): Promise<PostResults> {
  const cursorScope = [filters, licenseIdOf(footing)]
  try {
    return await searchPosts(services, { ...search, limit: limit ?? PAGE_POSTS.usual, cursor, cursorScope })
  } catch (error) {
    const problem = isWayleaveError(error) && error.fields?.cursor
    throw problem ? fieldError(`${USE_PATH}.ext.cursor`, problem) : error
  }
}

function licenseIdOf(footing: Footing): string | null {
  return footing.status === 'licensed' ? footing.holding.license.id : null
}

async function pack(packing: Packing): Promise<object> {
  const { call, asked, footing, selection, found, onSale, plan } = packing
  const { services, shelf, credential } = call
  const { portalUrl } = services.config
  const holding = footing.status === 'licensed' ? footing.holding : null
  const deal = holding ? dealOf(holding) : plan
  const term = holding && termOf(holding, services.now())
  const { unit, ...pricing } = deal ? pricingOf(deal) : { unit: undefined }
  const licenseurl = holding ? `${portalUrl}/dashboard/licenses/${holding.license.id}` : `${portalUrl}/`

  const namedSite = selection.places.find((place) => place.site)?.site
  const site = namedSite ?? shelf.sites[0]
  const owner = (namedSite ?? call.gate.directory.publisher)?.name || site?.name
  const { where: _where, ...searched } = selection.search
  const identity = [licenseIdOf(footing), selection.scope, selection.filters, searched, asked.uses]
  const hasMaximum = !holding || holding.standing.terms.quota !== null || holding.standing.budget !== null

  return {
    id: `pkg_${hash('sha256', JSON.stringify(identity), 'hex').slice(0, 28)}`,
    title: `${owner}: ${selection.title || 'all content'}${holding ? '' : ' (license required)'}`,
    seller: new URL(site?.url ?? portalUrl).hostname,
    licenseurl,
    reporturl: `${portalUrl}${REPORTS_PATH}${holding ? `?lid=${holding.license.id}` : ''}`,
    citation: deal && Number(deal.contract.attribution_required),
    scope: {
      scope: selection.scope,
      max: Number(hasMaximum),
      ...pricing,
      licensedur: term?.days ?? (plan && DAYS_IN[plan.price.interval]),
      ...assetsByType(packing),
      ext: {
        total: found.total,
        is_total_capped: !found.isTotalExact,
        next_cursor: found.cursor,
        filters: selection.filters,
        unit,
        terms: deal && termsOf(deal),
      },
    },
    retrieval:
      holding && credential
        ? retrievalFor(portalUrl, holding, credential.kind, asked.subFunctions)
        : noRetrieval(licenseurl),
    ext: {
      status: footing.status,
      notes: [...notesOn(packing), ...selection.notes],
      license: term?.facts,
      plans: holding ? undefined : onSale.plans.slice(0, MAX_PLANS_NAMED).map(termsOf),
      collections: asked.scope === SCOPES.curated ? await listPublicCollections(services) : undefined,
    },
  }
}

function assetsByType({ call, footing, selection, found, onSale }: Packing): object {
  const accessOf = (post: Post): object =>
    footing.status === 'licensed'
      ? accessTo(call.gate, footing.holding, post)
      : { lowest_plan: plansFor(onSale, post)[0]?.slug ?? null }
  const wanted = selection.search.mediaTypes ?? []
  const lists: Partial<Record<MediaType, Asset[]>> = {}
  for (const [type, asset] of found.results.flatMap(({ post }) => assetsOf(post, accessOf(post)))) {
    if (wanted.length > 0 && !wanted.includes(type)) continue
    lists[type] ??= []
    lists[type].push(asset)
  }
  return { ctype: Object.entries(CONTENT_TYPES).flatMap(([type, code]) => (type in lists ? code : [])), ...lists }
}

function notesOn({ footing, found, plan }: Packing): Note[] {
  const isLicensed = footing.status === 'licensed'
  const nothing = isLicensed ? 'Nothing that your license covers matches.' : 'Nothing in the public catalog matches.'
  return [
    footing.status === 'unlicensed' && footing.why,
    !isLicensed &&
      !plan && { code: 'no_plan', message: 'No public plan sells this for these uses. Ask the publisher.' },
    found.total === 0 && { code: 'no_posts', message: nothing },
  ].filter((note) => note !== false)
}
