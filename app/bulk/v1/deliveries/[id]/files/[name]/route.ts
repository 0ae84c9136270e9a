import { serveBulkFile } from '@/lib/gate/hosts/bulk'
import { portalGate } from '@/lib/gate/hosts/middleware'
import { type Params, toResponse, withCredential } from '../../../../../answer'

export const dynamic = 'force-dynamic'

export async function GET(request: Request, { params }: Params<'id' | 'name'>): Promise<Response> {
  const { id, name } = await params
  return withCredential(request, async (caller) =>
    toResponse(await serveBulkFile(portalGate.get(), caller, request, id, name)),
  )
}

export const HEAD = GET
