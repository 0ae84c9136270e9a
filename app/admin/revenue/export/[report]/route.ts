import { notFound } from 'next/navigation'
import { exportReport } from '@/lib/billing/revenue/export'
import { REPORT_NAMES } from '@/lib/billing/revenue/reports'
import { requireStaffPage } from '@/lib/identity/request-context'
import { errorResponse } from '@/lib/platform/error-response'

export async function GET(request: Request, { params }: { params: Promise<{ report: string }> }): Promise<Response> {
  const context = await requireStaffPage()
  const { report } = await params
  const name = REPORT_NAMES.find((known) => known === report) ?? notFound()
  const filters = Object.fromEntries(new URL(request.url).searchParams)
  return exportReport(context, name, filters).catch((error: unknown) => errorResponse(context, error))
}
