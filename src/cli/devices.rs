//! `relievo devices`.

use super::console;
use crate::error::Result;
use crate::gpu::{Adapter, DeviceKind, DeviceOptions, Instance};
use crate::mode::Choice;

pub fn run(options: &DeviceOptions) -> Result<()> {
    let adapters = Adapter::all(&*Instance::new(options.validate)?, &options.without)?;
    let chosen = Adapter::choose(&adapters, options.device.as_deref());
    let mut text = String::new();
    for adapter in &adapters {
        let is_chosen = chosen.as_ref().is_ok_and(|&index| index == adapter.index);
        text += &describe(adapter, is_chosen);
    }
    // The list is printed even if no device could be chosen.
    console::print(&text)?;
    chosen?;
    Ok(())
}

fn describe(adapter: &Adapter, is_chosen: bool) -> String {
    let Adapter { index, name, driver, .. } = adapter;
    let kind = adapter.kind.name();
    let version = adapter.vulkan_version();
    let mark = if is_chosen { "  <- used" } else { "" };
    let mut text = format!("{index}: {name} ({kind}), {driver}, Vulkan {version}{mark}\n");
    if adapter.kind == DeviceKind::Cpu {
        text += "   is a CPU: its times say nothing about any GPU\n";
    }
    if let Some(reason) = adapter.unusable() {
        text += &format!("   cannot be used: {reason}\n");
    }
    for feature in &adapter.lacks {
        text += &format!("   lacks {}. {}\n", feature.name(), feature.summary());
    }
    text
}
