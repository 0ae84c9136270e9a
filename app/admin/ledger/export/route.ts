import { redirect } from 'next/navigation'
import { orBadFilter } from '@/components/ui/query'
import { requireStaffPage } from '@/lib/identity/request-context'
import { exportRequests } from '@/lib/ledger/request-export'

export async function GET(request: Request): Promise<Response> {
  const context = await requireStaffPage()
  const { search, searchParams } = new URL(request.url)
  const { value } = await orBadFilter(exportRequests(context, Object.fromEntries(searchParams)))
  // The page says what is wrong with the same filters.
  return value ?? redirect(`/admin/ledger${search}`)
}
