import type { ToolAnnotations } from '@modelcontextprotocol/server'
import { z } from 'zod'
import { CHECKOUT_SCOPES } from '@/lib/billing/purchases/opening'
import { line } from '@/lib/platform/fields'
import { parseInput } from '@/lib/platform/input'
import type { Call, Reply } from '../ucap/calls/call'
import { ok } from '../ucap/calls/http'
import { lookUpInput, searchInput } from '../ucap/catalog/inputs'
import { lookUp } from '../ucap/catalog/lookup'
import { searchCatalog } from '../ucap/catalog/search'
import { type Needed, TO_CANCEL, TO_LIST } from '../ucap/subscriptions/agent'
import {
  cancelEntitlement,
  entitlementsView,
  entitlementView,
  listEntitlements,
} from '../ucap/subscriptions/entitlements'
import { subscribe, subscribedView, subscribeInput } from '../ucap/subscriptions/subscribe'
import { readArguments, readPost } from './read-post'
import { itemResult, readResult, searchResult } from './results'

export interface Tool {
  name: string
  title: string
  description: string
  input: z.ZodType
  output: z.ZodType
  annotations: ToolAnnotations
  /** What a token needs for it. Left out, any token will do. */
  scopes?: Needed
  /** A guest is asked to link. */
  needsAccount?: true
  /** It checks its own arguments. Any status but 200 is told as an error. */
  run(call: Call, input: unknown): Promise<Reply>
}

const LOOKS = { readOnlyHint: true, openWorldHint: false }
const ADDS = { readOnlyHint: false, destructiveHint: false, idempotentHint: false, openWorldHint: false }

const cancelInput = z.object({ id: line(200).describe("An entitlement's id, from list_entitlements.") })

export const CANCEL: Tool = {
  name: 'cancel_entitlement',
  title: 'Cancel a subscription',
  description:
    'Stops a subscription from renewing. It can be read on until ends_at, and nothing is refunded. Call it only when the user has asked to cancel.',
  input: cancelInput,
  output: entitlementView,
  annotations: { ...ADDS, destructiveHint: true, idempotentHint: true },
  scopes: TO_CANCEL,
  needsAccount: true,
  run: async (call, input) => ok(await cancelEntitlement(call, parseInput(cancelInput, input).id)),
}

export const TOOLS: readonly Tool[] = [
  {
    name: 'search_catalog',
    title: 'Search the catalog',
    description:
      "Finds this publisher's posts and publications by keywords, best match first. Every word must occur, so use a few keywords and not a question. With no query it lists the publications, then the newest posts. A result has a teaser and never the whole text: pass its publication's id and its post's id to read_content for that. Free of charge.",
    input: searchInput,
    output: searchResult,
    annotations: LOOKS,
    run: async (call, input) => ok(await searchCatalog(call, input)),
  },
  {
    name: 'get_catalog_item',
    title: 'Look up a post or a publication',
    description:
      "Looks up one post or publication by its id, slug or URL. A post comes with its teaser and the lowest tier that gives it, and a publication with its tiers, their prices and its latest posts. Use it to turn a page's URL into the ids that read_content takes. Free of charge.",
    input: lookUpInput,
    output: itemResult,
    annotations: LOOKS,
    run: async (call, input) => ok(await lookUp(call, input)),
  },
  {
    name: 'read_content',
    title: 'Read a post',
    description:
      "Gives the whole of a post, with the credit to show for it. Each read counts toward the user's license and may be charged, so do not read a post twice. Without a license the status is payment_required, with a teaser and offers: tell the user what they cost and give them the checkout_url, which only a person can complete.",
    input: readArguments,
    output: readResult,
    // Not read-only: it uses up quota, and can cost money.
    annotations: ADDS,
    scopes: ['read'],
    run: readPost,
  },
  {
    name: 'subscribe',
    title: 'Start a checkout',
    description:
      'Gives the URL of a checkout for one tier. It orders nothing and charges nothing: give the URL to the user, who accepts the terms and pays in a browser within an hour. Do not open it yourself. Afterwards list_entitlements shows the subscription.',
    input: subscribeInput,
    output: subscribedView,
    annotations: ADDS,
    scopes: CHECKOUT_SCOPES,
    run: async (call, input) => ok(await subscribe(call, input)),
  },
  {
    name: 'list_entitlements',
    title: 'List subscriptions',
    description:
      "Lists the user's subscriptions, with what each covers, whether it can be read on now and when it renews or ends, and any orders that wait for approval or payment. If no account is linked yet, calling it asks the user to link theirs.",
    input: z.object({}),
    output: entitlementsView,
    annotations: LOOKS,
    scopes: TO_LIST,
    needsAccount: true,
    run: async (call) => ok(await listEntitlements(call)),
  },
  CANCEL,
]

export function toolNamed(name: unknown): Tool | undefined {
  return TOOLS.find((tool) => tool.name === name)
}
