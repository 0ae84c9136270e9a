import { getSystem, systemView } from '@/lib/operations/system'
import { endpoint } from '../_router/endpoint'

export const systemEndpoints = [
  endpoint({
    route: 'GET /system',
    summary: 'Say what is wrong with the install, and list its processes and queues',
    answer: systemView,
    run: (context) => getSystem(context),
  }),
]
