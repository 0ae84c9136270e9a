import { requireUserPage } from '@/lib/identity/request-context'
import { errorResponse } from '@/lib/platform/error-response'
import { requireOwnPage } from '@/lib/platform/own-page'
import { exportCustomer } from '@/lib/privacy/export/export'

export const dynamic = 'force-dynamic'

/** The download behind the export form, on either side of the portal. */
export async function GET(request: Request): Promise<Response> {
  const context = await requireUserPage()
  const query = new URL(request.url).searchParams
  const days = { from: query.get('from') || undefined, to: query.get('to') || undefined }
  try {
    // A link on another site would otherwise use up the day's exports, in the name of whoever follows it.
    requireOwnPage(request, context.config.portalUrl)
    return await exportCustomer(context, query.get('customer_id') ?? '', days)
  } catch (error) {
    return errorResponse(context, error)
  }
}

/** Next would answer it by running GET, which counts as an export. */
export function HEAD(): Response {
  return new Response(null, { status: 405, headers: { allow: 'GET' } })
}
