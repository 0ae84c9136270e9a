import type { z } from 'zod'
import type { Context } from '@/lib/platform/context'

export const API_BASE = '/api/v1'

export type Method = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE'

/** A body that is not JSON. */
export interface Media {
  mediaTypes: string[]
  /** For a request's body, in place of the API's usual limit. */
  maxBytes?: number
  /** The body is not held, and comes as the call's `stream`. */
  isStreamed?: boolean
}

type ParamNames<Path> = Path extends `${string}{${infer Name}}${infer Rest}` ? Name | ParamNames<Rest> : never

type Result<Answer> = Answer extends z.ZodType ? z.output<Answer> : Answer extends Media ? Response : void

export interface Call<Names extends string = string> {
  params: Record<Names, string>
  /** The query of a GET, otherwise the JSON body. The domain function validates it. */
  input: unknown
  bytes: Uint8Array
  stream: AsyncIterable<Uint8Array>
  /** Of a body that is not JSON. */
  contentType?: string | null
}

interface Description {
  /** `METHOD /path/{parameter}`. */
  route: `${Method} /${string}`
  summary: string
  /** The schema that the domain function validates with. */
  input?: z.ZodType | Media
  /** Without one, the answer is an empty 204. */
  answer?: z.ZodType | Media
  status?: 201
}

export interface Endpoint extends Description {
  method: Method
  path: string
  run(context: Context, call: Call): Promise<unknown>
}

/** Declares one call of the API. The compiler holds `run` to the route's parameters and to the answer's schema. */
export function endpoint<Route extends Description['route'], Answer extends Description['answer'] = undefined>(
  declaration: Omit<Description, 'route' | 'answer'> & {
    route: Route
    answer?: Answer
    run: (context: Context, call: Call<ParamNames<Route>>) => Promise<NoInfer<Result<Answer>>>
  },
): Endpoint {
  const [method, path] = declaration.route.split(' ') as [Method, string]
  return { ...declaration, method, path }
}

export function isMedia(body: z.ZodType | Media | undefined): body is Media {
  return body !== undefined && 'mediaTypes' in body
}
