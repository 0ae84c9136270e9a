import { readBody, readJson } from '@/lib/platform/request-body'
import { openCall } from '@/lib/protocols/comp/call'
import { takeReports } from '@/lib/protocols/comp/reports'
import { answerComp } from '../answer'

const MAX_BODY_BYTES = 1024 * 1024

export function POST(request: Request): Promise<Response> {
  return answerComp(async () => {
    const bytes = await readBody(request, MAX_BODY_BYTES)
    const call = await openCall(request, bytes, 'reports_by_customer')
    return Response.json(await takeReports(call, new URL(request.url).searchParams.get('lid'), readJson(bytes)))
  })
}
