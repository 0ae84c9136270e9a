import type Stripe from 'stripe'
import { z } from 'zod'
import type { Account, Thing } from './account'
import { invalid, missing } from './refusals'

/** With `satisfies`, holds a route's parameters to the SDK's names and types. */
export type Shape<Params> = { [Name in keyof Params]?: z.ZodType<Params[Name]> }

export const integer = z
  .string()
  .regex(/^-?\d+$/, 'Invalid integer')
  .transform(Number)
export const flag = z.enum(['true', 'false']).transform((text) => text === 'true')
export const text = (maxLength = 5000) => z.string().min(1).max(maxLength)
export const metadata = z.record(z.string().max(40), z.string().max(500)).default({})
export const switchedOff = z.strictObject({ enabled: flag }).optional()
export const paging = {
  limit: integer.pipe(z.number().min(1).max(100)).default(10),
  starting_after: text().optional(),
} satisfies Shape<Stripe.PaginationParams>
export const since = z.strictObject({ gte: integer } satisfies Shape<Stripe.RangeQueryParam>).optional()

export interface Route {
  /** Such as `POST /v1/invoices/:id/pay`. */
  name: string
  /** Checks the parameters, and gives the work to do. Stripe keeps no answer to a call that fails here. */
  prepare(params: unknown): (account: Account, id: string) => object
}

export function route<Fields extends z.ZodRawShape>(
  name: string,
  fields: Fields,
  run: (account: Account, params: z.output<z.ZodObject<Fields>>, id: string) => object,
): Route {
  return {
    name,
    prepare(given) {
      const { data, error } = z.strictObject(fields).safeParse(given)
      if (data) return (account, id) => run(account, data, id)
      const issue = error!.issues[0]!
      const isUnknown = issue.code === 'unrecognized_keys'
      const path = [...issue.path, ...(isUnknown ? issue.keys.slice(0, 1) : [])].map(String)
      const param = path.map((part, index) => (index ? `[${part}]` : part)).join('')
      throw isUnknown
        ? invalid(`Received unknown parameter: ${param}`, { code: 'parameter_unknown', param })
        : invalid(`Invalid ${param}: ${issue.message}`, { param })
    },
  }
}

/** Newest first, as Stripe lists. */
export function page<Item extends Thing>(
  oldestFirst: Item[],
  { limit, starting_after }: { limit: number; starting_after?: string },
): Omit<Stripe.ApiList<Item>, 'url'> {
  const items = oldestFirst.toReversed()
  const start = items.findIndex(({ id }) => id === starting_after) + 1
  if (starting_after && start === 0) throw missing('object', starting_after, 'starting_after')
  return { object: 'list', data: items.slice(start, start + limit), has_more: start + limit < items.length }
}

/** Whether a value passes a filter that may have been left out. */
export function fits<Value>(value: Value, wanted: Value | undefined): boolean {
  return wanted === undefined || value === wanted
}

type Tree = Record<string, unknown>

/** `a[b][0]=c` as `{a: {b: ['c']}}`. */
export function readForm(form: string): Tree {
  const root: Tree = {}
  for (const [name, value] of new URLSearchParams(form)) {
    const path = name.replaceAll(']', '').split('[')
    if (path.includes('__proto__')) throw invalid(`Received unknown parameter: ${name}`)
    let node = root
    for (const [index, part] of path.entries()) {
      const next = path[index + 1]
      if (next === undefined) node[part] = value
      else node = (node[part] ??= /^\d+$/.test(next) ? [] : {}) as Tree
    }
  }
  return root
}

/** Puts objects in the place of their ids, along a path such as `payment_intent.payment_method`. */
export function expand(account: Account, node: Tree, [field = '', ...rest]: string[]): void {
  const value = node[field]
  if (value === null) return
  const inner = typeof value === 'string' ? structuredClone(account.things.get(value)) : value
  if (inner === undefined) throw invalid(`This property cannot be expanded (${field}).`)
  node[field] = inner
  if (rest.length > 0) expand(account, inner as Tree, rest)
}
