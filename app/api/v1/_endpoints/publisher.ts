import { LOGO_TYPES, putLogo, removeLogo } from '@/lib/licensing/logo'
import { completeSetup, getPublisher, publisherInput, publisherView, putPublisher } from '@/lib/licensing/publisher'
import { endpoint } from '../_router/endpoint'

export const publisherEndpoints = [
  endpoint({
    route: 'GET /publisher',
    summary: 'Read the publisher',
    answer: publisherView,
    run: (context) => getPublisher(context),
  }),
  endpoint({
    route: 'PUT /publisher',
    summary: 'Name the publisher',
    input: publisherInput,
    answer: publisherView,
    run: (context, { input }) => putPublisher(context, input),
  }),
  endpoint({
    route: 'PUT /publisher/logo',
    summary: 'Upload the logo',
    input: { mediaTypes: LOGO_TYPES },
    answer: publisherView,
    run: (context, { bytes }) => putLogo(context, bytes),
  }),
  endpoint({
    route: 'DELETE /publisher/logo',
    summary: 'Remove the logo',
    answer: publisherView,
    run: (context) => removeLogo(context),
  }),
  endpoint({
    route: 'POST /publisher/complete-setup',
    summary: 'Mark the first-run wizard as done',
    answer: publisherView,
    run: (context) => completeSetup(context),
  }),
]
