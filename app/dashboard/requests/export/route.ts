import { requireLab } from '@/lib/identity/request-context'
import { exportRequests } from '@/lib/ledger/request-export'
import { errorResponse } from '@/lib/platform/error-response'

export const dynamic = 'force-dynamic'

export async function GET(request: Request): Promise<Response> {
  const { context, customer } = await requireLab()
  const filters = { customer_id: customer.id, ...Object.fromEntries(new URL(request.url).searchParams) }
  return exportRequests(context, filters).catch((error: unknown) => errorResponse(context, error))
}
