import { type Params, toResponse } from '@/app/bulk/answer'
import { getManifest } from '@/lib/bulk/deliveries'
import { MANIFEST_NAME } from '@/lib/bulk/links'
import { serveBulkFile } from '@/lib/gate/hosts/bulk'
import { signedInCaller } from '@/lib/gate/hosts/bulk-caller'
import { portalGate } from '@/lib/gate/hosts/middleware'
import { requireUserPage } from '@/lib/identity/request-context'
import type { Context } from '@/lib/platform/context'
import { errorResponse } from '@/lib/platform/error-response'
import { WayleaveError } from '@/lib/platform/errors'

export const dynamic = 'force-dynamic'

export async function GET(request: Request, { params }: Params<'id' | 'name'>): Promise<Response> {
  const [context, { id, name }] = [await requireUserPage(), await params]
  return download(context, request, id, name).catch((error: unknown) => errorResponse(context, error))
}

export const HEAD = GET

async function download(context: Context, request: Request, id: string, name: string): Promise<Response> {
  const noStore = { 'cache-control': 'no-store' }
  if (name === MANIFEST_NAME) {
    const headers = { ...noStore, 'content-disposition': `attachment; filename="${MANIFEST_NAME}"` }
    return Response.json(await getManifest(context, id), { headers })
  }
  // A download bills, and a link on another site would bring the cookie along.
  if (['cross-site', 'same-site'].includes(request.headers.get('sec-fetch-site') ?? '')) {
    throw new WayleaveError('forbidden', "Download the file from the delivery's own page.")
  }
  const gate = portalGate.get()
  const outcome = await serveBulkFile(gate, signedInCaller(gate, context, request), request, id, name)
  // A browser that is resuming must not be led to another edition.
  if (!('replacement' in outcome) || request.headers.has('range')) return toResponse(outcome)
  return new Response(null, { status: 303, headers: { ...noStore, location: outcome.replacement } })
}
