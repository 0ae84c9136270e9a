import type { BulkContext } from '@/lib/bulk/access'
import { hasTrueDigest } from '@/lib/crawlers/signatures/digest'
import type { FileAnswer } from '@/lib/gate/hosts/bulk'
import { type BulkCaller, readBulkCaller } from '@/lib/gate/hosts/bulk-caller'
import { portalGate } from '@/lib/gate/hosts/middleware'
import { type Refusal, refusalAnswer } from '@/lib/gate/refusal'
import { errorResponse } from '@/lib/platform/error-response'
import { WayleaveError } from '@/lib/platform/errors'
import { portalServices } from '@/lib/platform/portal-services'
import { readBody, readJson } from '@/lib/platform/request-body'
import { countAttempt } from '@/lib/platform/throttle'
import { readQuery } from '../api/v1/_router/read-call'

export interface Params<Names extends string> {
  params: Promise<Record<Names, string>>
}

const MAX_BODY_BYTES = 4096

export function toResponse(outcome: FileAnswer | Refusal): Response {
  const { status, headers, body } =
    'code' in outcome ? refusalAnswer(portalServices.get().config.portalUrl, outcome) : outcome
  const pairs = headers.flatMap((name, place): [string, string][] =>
    place % 2 ? [] : [[name, headers[place + 1] ?? '']],
  )
  const isEmpty = 'length' in body && body.length === 0
  return new Response(isEmpty ? null : (body as BodyInit), { status, headers: pairs })
}

/** Runs `answer` for a caller whose credential leads to a license with bulk delivery. */
export async function withCredential(
  request: Request,
  answer: (caller: BulkCaller) => Promise<Response>,
): Promise<Response> {
  const services = portalServices.get()
  const response = await readBulkCaller(portalGate.get(), services, request)
    .then((caller) => ('code' in caller ? toResponse(caller) : answer(caller)))
    .catch((error: unknown) => errorResponse(services, error))
  if (response.status === 401) response.headers.set('www-authenticate', 'License, Bearer')
  return response
}

/** Every call but a download. `run` gets the query of a GET, and otherwise the JSON body. */
export function answerCall(
  request: Request,
  run: (context: BulkContext, input: unknown) => Promise<object | void>,
  status = 200,
): Promise<Response> {
  return withCredential(request, async (caller) => {
    await countAttempt(caller.context, ['bulk_call_by_license', caller.context.grants?.[0]?.licenseId ?? ''])
    const result = await run(caller.context, await readInput(request, caller))
    const headers = { 'cache-control': 'no-store' }
    return result ? Response.json(result, { status, headers }) : new Response(null, { status: 204, headers })
  })
}

async function readInput(request: Request, { credential, request: { headers } }: BulkCaller): Promise<unknown> {
  const { searchParams } = new URL(request.url)
  searchParams.delete('api_key')
  if (request.method !== 'POST') return readQuery(searchParams)
  if (searchParams.size > 0)
    throw new WayleaveError('invalid_request', 'This call takes no query. Its fields go in the body.')

  const bytes = await readBody(request, MAX_BODY_BYTES)
  // A body can accept a cost, so it must be the signer's own.
  if (credential?.kind === 'signature') {
    const isOwn = credential.covered.includes('content-digest') ? hasTrueDigest(headers, bytes) : bytes.length === 0
    if (!isOwn) throw new WayleaveError('invalid_request', 'The signature must cover a Content-Digest of the body.')
  }
  return readJson(bytes)
}
