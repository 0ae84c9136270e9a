import { readBody } from '@/app/api/v1/_router/read-call'
import { openCall } from '@/lib/protocols/comp/call'
import { takeReports } from '@/lib/protocols/comp/reports'
import { parseBody } from '@/lib/protocols/ucap/calls/request-body'
import { answerComp } from '../answer'

export function POST(request: Request): Promise<Response> {
  return answerComp(async () => {
    const bytes = await readBody(request)
    const call = await openCall(request, bytes, 'reports_by_customer')
    return Response.json(await takeReports(call, new URL(request.url).searchParams.get('lid'), parseBody(bytes)))
  })
}
