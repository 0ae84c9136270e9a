import { type Params, toResponse } from '@/app/bulk/answer'
import { getManifest } from '@/lib/bulk/deliveries'
import { MANIFEST_NAME } from '@/lib/bulk/links'
import { serveToBrowser } from '@/lib/gate/hosts/bulk-browser'
import { portalGate } from '@/lib/gate/hosts/middleware'
import { requireUserPage } from '@/lib/identity/request-context'
import type { Context } from '@/lib/platform/context'
import { errorResponse } from '@/lib/platform/error-response'

export const dynamic = 'force-dynamic'

export async function GET(request: Request, { params }: Params<'id' | 'name'>): Promise<Response> {
  const [context, { id, name }] = [await requireUserPage(), await params]
  return download(context, request, id, name).catch((error: unknown) => errorResponse(context, error))
}

export const HEAD = GET

async function download(context: Context, request: Request, id: string, name: string): Promise<Response> {
  if (name !== MANIFEST_NAME) return toResponse(await serveToBrowser(portalGate.get(), context, request, id, name))
  const headers = { 'cache-control': 'no-store', 'content-disposition': `attachment; filename="${MANIFEST_NAME}"` }
  return Response.json(await getManifest(context, id), { headers })
}
