import { checkSetup } from '@/lib/protocols/setup-check/check-setup'
import { setupCheckInput, setupCheckView } from '@/lib/protocols/setup-check/view'
import { endpoint } from '../_router/endpoint'

export const setupCheckEndpoints = [
  endpoint({
    route: 'POST /sites/{slug}/setup-check',
    summary: 'Request the public site as a browser and as an AI crawler, and say what is wrong',
    input: setupCheckInput,
    answer: setupCheckView,
    run: (context, { params, input }) => checkSetup(context, params.slug, input),
  }),
]
