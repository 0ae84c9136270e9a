import {
  blockPlatform,
  platformBlockView,
  platformOriginInput,
  unblockPlatform,
} from '@/lib/commerce/platforms/blocking'
import { listPlatforms, platformQuery, platformView } from '@/lib/commerce/platforms/platforms'
import { getUcpSettings, ucpSettingsInput, ucpSettingsView, updateUcpSettings } from '@/lib/commerce/platforms/settings'
import { listView } from '@/lib/platform/paging'
import { getProfileOverview, profileOverviewView } from '@/lib/protocols/ucp/profile/overview'
import { endpoint } from '../_router/endpoint'

export const platformEndpoints = [
  endpoint({
    route: 'GET /ucp-profile',
    summary: 'See what the UCP profile offers, and why it leaves anything out',
    answer: profileOverviewView,
    run: (context) => getProfileOverview(context),
  }),
  endpoint({
    route: 'GET /ucp-settings',
    summary: 'Read the settings for selling over UCP',
    answer: ucpSettingsView,
    run: (context) => getUcpSettings(context),
  }),
  endpoint({
    route: 'PATCH /ucp-settings',
    summary: 'Switch UCP on or off, or require signed checkouts',
    input: ucpSettingsInput,
    answer: ucpSettingsView,
    run: (context, { input }) => updateUcpSettings(context, input),
  }),
  endpoint({
    route: 'GET /platforms',
    summary: 'List the platforms that have opened checkouts, or are blocked',
    input: platformQuery,
    answer: listView(platformView),
    run: (context, { input }) => listPlatforms(context, input),
  }),
  endpoint({
    route: 'POST /platforms/block',
    summary: 'Refuse the calls of a platform, by its origin, and send it no orders',
    input: platformOriginInput,
    answer: platformBlockView,
    run: (context, { input }) => blockPlatform(context, input),
  }),
  endpoint({
    route: 'POST /platforms/unblock',
    summary: 'Deal with a blocked platform again',
    input: platformOriginInput,
    answer: platformBlockView,
    run: (context, { input }) => unblockPlatform(context, input),
  }),
]
