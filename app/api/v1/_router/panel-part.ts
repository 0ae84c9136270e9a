import { requestContext } from '@/lib/identity/request-context'
import { requireStaff } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { errorResponse } from '@/lib/platform/error-response'
import { readBody } from '@/lib/platform/request-body'

type PutPart = (context: Context, id: string, number: string, bytes: Uint8Array) => Promise<void>
type PartRoute = (request: Request, route: { params: Promise<{ id: string; number: string }> }) => Promise<Response>

/** The API's call for a part of an upload, for a browser that is signed in. */
export function panelPartRoute(putPart: PutPart, maxBytes: number): PartRoute {
  return async (request, { params }) => {
    const context = await requestContext()
    const { id, number } = await params
    try {
      // Before the body is read, so that a stranger cannot make the portal hold one.
      requireStaff(context.caller, 'admin')
      await putPart(context, id, number, await readBody(request, maxBytes))
      return new Response(null, { status: 204 })
    } catch (error) {
      return errorResponse(context, error)
    }
  }
}
